# shellcheck shell=bash disable=SC2154
# Upgrades, a reboot, removal and purge.

uses_the_class_archive() {
  PFSCK_JAVA_OPTS=-Xlog:class+load pfsck --version | grep 'pfsck.cli.Main source: shared objects file' >/dev/null
}

case_an_upgrade_keeps_history_settings_and_the_running_scrub() {
  configure 'threads = 1'
  hold_lvcreate
  systemctl start --no-block pfsck-scrub-all.service
  await test -e /run/pfsck/lvcreate
  local pid before
  pid=$(property pfsck-scrub-all.service MainPID) before=$(records)
  expect 0 dpkg -i /mnt/job/package.deb
  same "$(property pfsck-scrub-all.service MainPID)" "$pid"
  # It has every jar of the old version open, whatever the new one's are called.
  same "$(find "/proc/$pid/fd" -lname '*.jar* (deleted)' -printf '%l\n' | sort -u | wc -l)" \
    "$(find /usr/lib/pfsck -name '*.jar' | wc -l)"
  rm /run/hold
  await is_over pfsck-scrub-all.service
  same "$(property pfsck-scrub-all.service Result)" success
  # Its own record, and the one that the full disk had kept out.
  same "$(records)" $((before + 2))
  same "$(</etc/pfsck.conf)" 'threads = 1'
  same "$(property pfsck-scrub-all.timer ActiveState)" active
}

case_a_jre_upgrade_renews_the_class_archive() {
  touch "$(realpath /usr/bin/java)"
  mkdir -p "$WORK"/jre/{DEBIAN,usr/lib/jvm}
  touch "$WORK/jre/usr/lib/jvm/upgraded"
  printf '%s\n' 'Package: jre-upgrade' 'Version: 1' 'Architecture: all' 'Maintainer: none' \
    'Description: has a file where JREs have theirs' >"$WORK/jre/DEBIAN/control"
  dpkg-deb -b "$WORK/jre" "$WORK/jre.deb"
  expect 0 dpkg -i "$WORK/jre.deb"
  says 'Processing triggers for pfsck'
  uses_the_class_archive
}

case_after_a_power_cut_neither_reaping_nor_a_missed_timer_delays_the_boot() {
  if ((CASE_BOOT == 1)); then
    start_slow_unit
    configure 'exclude = vg/*'
    systemctl -q disable cron.service
    # The guest's clock goes back to the real time at boot, and then this is more than a week ago.
    touch -d '30 days ago' /var/lib/systemd/timers/stamp-pfsck-scrub-all.timer
    sync
    power_cut
  fi
  await journal_has pfsck-reap.service 'vg/data.pfsck'
  await journal_has pfsck-scrub-all.service 'excluded by the configuration'
  await is_over pfsck-reap.service
  no_snapshot_remains
  local booted
  booted=$(property multi-user.target ActiveEnterTimestampMonotonic)
  (($(property pfsck-scrub-all.timer LastTriggerUSecMonotonic | wc -c) > 2)) || fail "the timer did not fire"
  for name in pfsck-reap.service pfsck-scrub-all.service; do
    (($(journalctl -b -o json -u "$name" | jq -rs '.[0].__MONOTONIC_TIMESTAMP') >= booted)) || fail "$name ran during the boot"
  done
}

case_removal_stops_the_timer_and_purge_leaves_nothing() {
  await is_over pfsck-scrub-all.service
  rm -r /etc/systemd/system/pfsck-scrub-all.timer.d
  local before
  before=$(records)
  expect 0 dpkg -r pfsck
  same "$(property pfsck-scrub-all.timer ActiveState)" inactive
  same "$(records)" "$before"
  expect 0 sh -c "$(cron_job 'status --quiet')"
  same "$(cat "$WORK"/{out,err})" ""

  expect 0 dpkg -P pfsck
  never_says warning
  same "$(find /etc /usr /var /run -xdev -iname '*pfsck*' ! -path '/run/systemd/*' ! -path '/etc/lvm/*')" ""
  same "$(systemctl list-units --all --plain --no-legend 'pfsck*')" ""
}

case_it_installs_and_keeps_quiet_in_a_container() {
  umount "$point"
  # No systemd, no udev and no device-mapper.
  expect 0 unshare -m sh -ec 'mount -t tmpfs none /run; mount -t tmpfs none /dev/mapper
    dpkg -i /mnt/job/package.deb >/dev/null; pfsck scrub --all'
  says '^nothing to scrub: device-mapper is not available'
  same "$(cat "$WORK"/{out,err} | wc -l)" 1
}
