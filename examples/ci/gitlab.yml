# GitLab: builds posctl once as a .deb, checks the design, and splits a batch four ways.
# It expects plant.json at the top of your repository. Set POSCTL_SOURCE to the folder that holds
# posctl's source, such as a submodule. If you commit the generated C, add `posctl codegen --check`
# after `posctl design`.
default:
  image: debian:12
variables:
  POSCTL_SOURCE: third_party/posctl
  GIT_SUBMODULE_STRATEGY: normal

design:
  script:
    - apt-get update
    - apt-get install -y g++ cmake make dpkg-dev file libcli11-dev nlohmann-json3-dev libeigen3-dev libfmt-dev libfast-float-dev zlib1g-dev libmatio-dev libasio-dev
    - cmake -S "$POSCTL_SOURCE" -B build-posctl
    - cmake --build build-posctl --parallel "$(nproc)" --target package
    - cp build-posctl/posctl_*.deb posctl.deb
    - apt-get install -y ./posctl.deb
    - posctl design plant.json
    - posctl simulate --junit checks.xml
  artifacts:
    when: always
    paths: [posctl.deb, controller.json]
    reports: {junit: checks.xml}

shard:
  needs: [design]
  parallel: 4
  script:
    - apt-get update && apt-get install -y ./posctl.deb
    - posctl simulate --monte-carlo 2000 --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" > "shard-$CI_NODE_INDEX.json"
  artifacts:
    paths: [shard-*.json]

merge:
  needs: [design, shard]
  script:
    - apt-get update && apt-get install -y ./posctl.deb
    - posctl merge shard-*.json --junit batch.xml --csv batch.csv
  artifacts:
    when: always
    paths: [batch.csv]
    reports: {junit: batch.xml}
