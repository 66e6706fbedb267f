# shellcheck shell=bash
# pfsck's stall guard. While the heartbeats on standard input are late, the parent's SCHED_IDLE
# threads run at normal priority.
trap '' INT TERM HUP
while true; do
  read -r -t 2 && continue
  (($? > 128)) || exit
  lifted=()
  for task in /proc/"$PPID"/task/*; do
    read -r -a stat <"$task/stat" || continue
    # The policy is field 41. A name with spaces shifts the fields, but no idle thread has one.
    [[ ${stat[40]} == 5 ]] && chrt --other -p 0 "${stat[0]}" && lifted+=("${stat[0]}")
  done
  read -r || exit
  for thread in "${lifted[@]}"; do
    [[ -d /proc/$PPID/task/$thread ]] && chrt --idle -p 0 "$thread"
  done
done
