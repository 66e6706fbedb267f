# shellcheck shell=bash disable=SC2154
# The units, the timer and cron.

exposure() {
  systemd-analyze security --no-pager "$1" | sed -n 's/.*exposure level for .*: \([0-9]*\)\.\([0-9]\).*/\1\2/p'
}

case_the_units_are_valid_enabled_and_tighter_than_e2scrubs() {
  expect 0 systemd-analyze verify --man=no /usr/lib/systemd/system/pfsck-*
  same "$(cat "$WORK"/{out,err})" ""
  same "$(systemctl is-enabled pfsck-scrub-all.timer pfsck-watch.timer pfsck-reap.service | xargs)" "enabled enabled enabled"
  same "$(property pfsck-scrub-all.timer ActiveState)" active
  local ours theirs
  for pair in pfsck-scrub@x:e2scrub@x pfsck-scrub-all:e2scrub_all pfsck-reap:e2scrub_reap; do
    ours=$(exposure "${pair%:*}.service") theirs=$(exposure "${pair#*:}.service")
    echo "exposure in tenths, $pair: $ours $theirs"
    ((ours < theirs)) || fail "more exposed than e2scrub"
  done
}

# The package was installed before the boot, where there was no systemd, udev or device-mapper.
case_a_plain_root_raises_no_alarm_and_is_scrubbed() {
  expect 0 as_nobody /usr/bin/pfsck status
  says '^/dev/vda +/ +pending'
  expect 0 systemctl start pfsck-scrub-all.service
  expect 0 as_nobody /usr/bin/pfsck status
  says '^/dev/vda +/ +clean .* journal$'

  echo 'method = snapshot' >"$WORK/snapshots-only"
  expect 0 pfsck status --config "$WORK/snapshots-only"
  says '^/dev/vda +/ +not covered'
  says '^Note: nothing on this host is covered'
}

case_status_warns_before_any_scrub() {
  lvm vgcreate -qq vg /dev/vdb
  lvm lvcreate -qq -L 64M -n data vg
  mke2fs -q -t ext4 -b 4096 -L data -d /var/tmp/content /dev/vg/data
  mkdir "$point"
  echo "/dev/vg/data ${point// /\\040} ext4" >>/etc/fstab
  mount "$point"
  udevadm settle

  echo periodic_e2scrub=1 >>/etc/e2scrub.conf
  ln -s /lib/systemd/system/e2scrub_all.timer /etc/systemd/system/timers.target.wants
  defer rm /etc/systemd/system/timers.target.wants/e2scrub_all.timer
  expect 1 as_nobody /usr/bin/pfsck status
  says '^vg/data +/srv/café x +never scrubbed'
  says '^/dev/vda +/ +(pending|clean)'
  says 'Next: Run pfsck scrub vg/data'
  says 'e2scrub is scheduled too'
}

case_the_timer_scrubs_once_the_battery_is_spared() {
  mount -t tmpfs none /sys/class/power_supply
  defer umount /sys/class/power_supply
  (cd /sys/class/power_supply && mkdir AC BAT0 && echo Mains >AC/type && echo 0 >AC/online &&
    echo Battery >BAT0/type && echo Discharging >BAT0/status)
  configure 'mail-to = root' 'trim = yes'

  # Only the random delay is taken out; the clock is put to just before the real schedule.
  mkdir /etc/systemd/system/pfsck-scrub-all.timer.d
  printf '[Timer]\nRandomizedDelaySec=0\nAccuracySec=1us\n' >/etc/systemd/system/pfsck-scrub-all.timer.d/now.conf
  systemctl daemon-reload
  date -s 'next Sunday 03:29:58'
  await_journal pfsck-scrub-all.service 'on battery'
  same "$(records)" 0

  echo 1 >/sys/class/power_supply/AC/online
  await is_over pfsck-scrub-all.service
  expect 0 journal pfsck-scrub-all.service -p info..info
  says '^/srv/café x \(vg/data\): clean'
  says '[Tt]rimmed'
  never_says '^<[0-9]>|^pfsck:'
  same "$(journal pfsck-scrub-all.service -p warning)" ""
  same "$(property pfsck-scrub-all.service Result)" success
  same "$(</run/pfsck/lvcreate)" "idle=0 io=none: prio 0"
  no_snapshot_remains

  expect 0 as_nobody /usr/bin/pfsck status --quiet
  same "$(cat "$WORK"/{out,err})$(ls /var/mail)" ""
}

case_when_cron_and_the_timer_both_fire_one_scrubs() {
  # Under systemd cron's job does nothing.
  expect 0 env -i PATH=/usr/bin sh -c "$(cron_job 'scrub --all')"
  same "$(records)" 1

  hold_lvcreate
  without_systemd env -i PATH=/usr/bin sh -c "umask 077; $(cron_job 'scrub --all')" >"$WORK/cron" 2>&1 &
  local job=$!
  await test -e /run/pfsck/lvcreate
  expect 1 systemctl start pfsck-scrub-all.service
  expect 0 journal pfsck-scrub-all.service -p warning
  says 'already being scrubbed by process'
  rm /run/hold
  wait "$job"
  same "$(<"$WORK/cron")" ""
  same "$(records)" 2
  no_snapshot_remains
}

start_slow_unit() {
  configure "[$point]" 'media = yes' 'max-read-rate = 8K'
  systemctl start --no-block "$unit"
  await test -e "$snapshot"
  await grep -qx 1 "/sys/fs/cgroup/$unit/cpu.idle"
}

case_a_running_unit_is_idle_visible_and_stops_cleanly() {
  start_slow_unit
  await has_property "$unit" StatusText "Scrubbing $point (vg/data): *%"
  expect 0 as_nobody /usr/bin/pfsck status --json
  json '.[0].volumes[] | select(.volume == "vg/data") | .state == "clean" and .running.pid == '"$(property "$unit" MainPID)"

  udevadm settle
  expect 0 udevadm info "$snapshot"
  says 'UDISKS_IGNORE=1'
  never_says 'by-uuid|by-label'
  same "$(realpath /dev/disk/by-label/data)" "$(realpath /dev/vg/data)"

  systemctl stop "$unit"
  same "$(property "$unit" Result)" success
  journal_has "$unit" cancelled
  no_snapshot_remains
}

case_a_killed_unit_leaves_no_snapshot() {
  start_slow_unit
  systemctl kill --kill-whom main -s KILL "$unit"
  await is_over "$unit"
  no_snapshot_remains
}
