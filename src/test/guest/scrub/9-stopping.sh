# shellcheck shell=bash disable=SC2016,SC2154
# Signals, locks, time limits, and what dead scrubs leave.

idle_workers() {
  # shellcheck disable=SC2009 # pgrep shows no threads' classes
  ps -Lo cls,comm -p "$scrub" | grep -q 'IDL pfsck-work'
}

no_idle_workers() {
  ! idle_workers
}

together_a_live_scrub_keeps_its_lock_and_its_snapshot_until_sigterm() {
  new_group lock
  volume data
  start_slow_scrub /srv/lock/data
  same "$(lvm lvs --noheadings -o lv_permissions,lv_tags lock/data.pfsck | xargs)" \
    "read-only pfsck-snapshot-of=$(lvm lvs --noheadings -o lv_uuid lock/data | xargs)"
  same "$(realpath "/dev/disk/by-uuid/$(superblock /dev/lock/data 'Filesystem UUID')")" "$(realpath /dev/lock/data)"
  udevadm info /dev/lock/data.pfsck | grep UDISKS_IGNORE=1
  same "$(stat -c '%U %a' /run/pfsck/lock)" "root 700"
  same "$(find /run/pfsck /var/lib/pfsck ! -type l \( ! -user root -o -perm /022 \))" ""

  expect 8 pfsck scrub lock/data
  says "already being scrubbed by process $scrub, since 20"
  expect 0 pfsck reap
  says "kept lock/data.pfsck: its volume is already being scrubbed by process $scrub"
  same "$(snapshots)" data.pfsck

  kill -TERM "$scrub"
  scrub_ends 32
  says 'cancelled'
  no_snapshot_remains
}

together_a_stalled_jvm_has_its_workers_lifted_and_sighup_cancels() {
  new_group hup
  volume data
  volume next
  start_slow_scrub /srv/hup/data /srv/hup/next --json
  await idle_workers
  # To the guard outside, a stopped JVM looks like one that waits at a safepoint for a starved worker.
  kill -STOP "$scrub"
  defer kill -CONT "$scrub"
  await no_idle_workers
  kill -CONT "$scrub"
  await idle_workers

  kill -HUP "$scrub"
  scrub_ends 32
  json 'length == 1 and (.[0] | .verdict == "inconclusive" and .outcome == "cancelled")'
  no_snapshot_remains
}

spin() {
  while true; do :; done
}

case_the_time_limit_holds_while_the_workers_starve() {
  new_group starve
  volume data
  write /srv/starve/data/ballast 16
  start_scrub --media --max-read-rate 8K --max-duration 10s /srv/starve/data
  await test -e /dev/starve/data.pfsck
  local hogs=()
  for _ in $(seq $((2 * $(nproc)))); do
    background spin
    hogs+=($!)
  done
  scrub_ends 8
  kill "${hogs[@]}"
  says 'inconclusive: stopped at the time limit of 10s with [0-9]+% checked; raise --max-duration'
  no_snapshot_remains
}

# start_scrub_and_catch_lvcreate SNAPSHOT ARGUMENT...: with udev's queue stopped, lvcreate waits halfway.
start_scrub_and_catch_lvcreate() {
  udevadm control --stop-exec-queue
  defer udevadm control --start-exec-queue
  start_scrub "${@:2}"
  await dmsetup status "$vg-$1"
  pgrep -x lvcreate
}

case_ctrl_c_in_the_middle_of_lvcreate_leaves_nothing() {
  new_group ctrlc
  volume data
  start_scrub_and_catch_lvcreate data.pfsck /srv/ctrlc/data
  kill -INT -- "-$scrub"
  await has_thread pfsck-signal
  pgrep -x lvcreate
  udevadm control --start-exec-queue
  scrub_ends 32
  says 'cancelled'
  no_snapshot_remains
  write /srv/ctrlc/data/still-writable 1
}

case_the_next_scrub_reaps_after_sigkill_and_spares_the_admins_snapshots() {
  new_group kill
  volume data
  lvm lvcreate -qq -s -L 8M -pr -n data.pfsck --addtag admin --addtag pfsck kill/data
  start_scrub_and_catch_lvcreate data.1.pfsck /srv/kill/data --snapshot-size 16M
  kill -KILL "$scrub"
  scrub_ends 137

  # The orphaned lvcreate has the lock until it ends, so the next scrub cannot miss its snapshot.
  expect 1 flock -n "/run/pfsck/lock/$(lvm lvs --nolocking --noheadings -o lv_uuid kill/data | xargs)" true
  start_scrub /srv/kill/data
  udevadm control --start-exec-queue
  scrub_ends 0
  says 'removed kill/data.1.pfsck, which a dead scrub had left'
  same "$(lvm lvs --noheadings -o lv_name kill | xargs)" "data data.pfsck"
}

# Last, since it restarts the guest.
case_after_a_power_cut_the_boot_checks_and_reap_cleans_up() {
  vg=lasting
  if ((CASE_BOOT == 1)); then
    volume leaking
    offline leaking 'setb 9000'
    volume data
    echo '/dev/lasting/leaking /srv/lasting/leaking ext4 defaults 0 2' >>/etc/fstab
    start_slow_scrub /srv/lasting/data --json
    expect 4 pfsck scrub /srv/lasting/leaking
    says 'The boot check is armed'
    umount /srv/lasting/leaking
    sync
    power_cut
  fi
  journalctl -b -u 'systemd-fsck@*' | grep 'check forced'
  same "$(snapshots)" data.pfsck
  expect 0 pfsck scrub -r lasting/data
  says 'removed lasting/data.pfsck, which a dead scrub had left'
  no_snapshot_remains
  expect 0 pfsck scrub /srv/lasting/leaking
  says 'The boot check that an earlier scrub armed is off again'
  same "$(superblock /dev/lasting/leaking 'Maximum mount count')" -1
  no_snapshot_remains
}
