# shellcheck shell=bash
# What every guest case may use. $WORK is a folder of the case's own.

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# defer COMMAND...: runs when the case ends, however it ends, latest first.
defer() {
  deferred="$(printf '%q ' "$@") || true; ${deferred:-}"
}

run_deferred() {
  eval "${deferred:-}"
}

# expect STATUS COMMAND...: runs the command, and keeps its output in $WORK/out and $WORK/err.
expect() {
  local wanted=$1 status=0
  shift
  echo "\$ $*"
  "$@" >"$WORK/out" 2>"$WORK/err" || status=$?
  cat "$WORK/out" "$WORK/err"
  ((status == wanted)) || fail "exit status $status, not $wanted"
}

# says PATTERN and never_says PATTERN: about both streams of the last command given to expect.
says() {
  grep -qE -- "$1" "$WORK/out" "$WORK/err" || fail "the output lacks: $1"
}

never_says() {
  ! grep -qE -- "$1" "$WORK/out" "$WORK/err" || fail "the output has: $1"
}

# json FILTER: the filter is true of the array of all objects that the last command printed.
json() {
  jq -es "$1" "$WORK/out" >/dev/null || fail "not true of the output: $1"
}

# same ACTUAL WANTED
same() {
  [[ $1 == "$2" ]] || fail "got '$1', not '$2'"
}

# await COMMAND...: polls until the command succeeds. The deadline suits a busy, emulated machine.
await() {
  local deadline=$((SECONDS + ${AWAIT_SECONDS:-400}))
  until "$@"; do
    ((SECONDS < deadline)) || fail "waited in vain for: $*"
    sleep 1
  done
}

# Restarts the guest without writing anything back or stopping any process first.
power_cut() {
  echo b >/proc/sysrq-trigger
  sleep infinity
}
