# shellcheck shell=bash
# Bash completion for posctl. The build fills in the commands, and their flags as NAMES=VALUE.

_posctl() {
  local current=$2 previous=$3 flags flag names value words=""
  COMPREPLY=()
  # Bash makes three words of --flag=value.
  if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
  if [[ $current == = ]]; then current=; fi
  case ${COMP_WORDS[1]} in
    # @FLAGS@
    *) flags=('-h,--help=' '--version=') ;;
  esac

  for flag in "${flags[@]}"; do
    names=${flag%%=*} value=${flag#*=}
    if [[ -n $value && ,$names, == *,"$previous",* ]]; then
      case $value in
        FILE) mapfile -t COMPREPLY < <(compgen -f -- "$current") ;;
        DIR) mapfile -t COMPREPLY < <(compgen -d -- "$current") ;;
        *\|*) mapfile -t COMPREPLY < <(compgen -W "${value//|/ }" -- "$current") ;;
      esac
      return 0
    fi
    words+=" ${names//,/ }"
  done

  if [[ $current == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  elif ((COMP_CWORD == 1)); then
    mapfile -t COMPREPLY < <(compgen -W "@NAMES@" -- "$current")
  else
    mapfile -t COMPREPLY < <(compgen -f -- "$current")
  fi
}

complete -o filenames -F _posctl posctl
