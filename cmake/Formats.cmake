# The libraries behind the binary formats of logs.
