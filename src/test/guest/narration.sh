# shellcheck shell=bash
# How both halves of the demo speak.

heading() {
  printf '\n== %s\n' "$1"
}

# show STATUS COMMAND...: runs the command in sight, and ends the demo if its status is another.
show() {
  local wanted=$1 status=0
  shift
  echo "\$ $*"
  "$@" || status=$?
  echo "(exit status $status)"
  if ((status != wanted)); then
    echo "demo: that should have been $wanted" >&2
    exit 1
  fi
}
