# shellcheck shell=bash disable=SC2154
# Upgrades, a reboot, removal and purge.

uses_the_class_archive() {
  PFSCK_JAVA_OPTS='-Xlog:class+load --dry-run' pfsck | grep 'pfsck.cli.Main source: shared objects file' >/dev/null
}

case_after_a_power_cut_neither_reaping_nor_a_missed_timer_delays_the_boot() {
  if ((CASE_BOOT == 1)); then
    lvm lvcreate -qq -s -L 8M -pr -n data.pfsck vg/data \
      --addtag "pfsck-snapshot-of=$(lvm lvs --noheadings -o lv_uuid vg/data | xargs)"
    # What counts is when the service starts, so it need do nothing.
    mkdir /etc/systemd/system/pfsck-scrub-all.service.d
    printf '[Service]\nExecStart=\nExecStart=echo started\n' >/etc/systemd/system/pfsck-scrub-all.service.d/idle.conf
    # At boot the guest's clock goes back to the real time, and this is still over a week before it.
    touch -d '30 days ago' /var/lib/systemd/timers/stamp-pfsck-scrub-all.timer
    sync
    power_cut
  fi
  await_journal pfsck-reap.service 'removed vg/data.pfsck'
  await has_property pfsck-scrub-all.service ExecMainExitTimestampMonotonic '[1-9]*'
  defer rm -r /etc/systemd/system/pfsck-scrub-all.service.d
  no_snapshot_remains
  local booted
  booted=$(property multi-user.target ActiveEnterTimestampMonotonic)
  for name in pfsck-reap.service pfsck-scrub-all.service; do
    (($(property "$name" InactiveExitTimestampMonotonic) >= booted)) || fail "$name ran during the boot"
  done
}

case_an_upgrade_keeps_history_settings_and_the_running_scrub() {
  configure 'threads = 1'
  hold_lvcreate
  systemctl start --no-block "$unit"
  await test -e /run/pfsck/lvcreate
  local pid before
  pid=$(property "$unit" MainPID) before=$(records)
  # A short list of classes, since a full archive takes an emulated CPU a minute each time.
  dpkg-divert --quiet --no-rename --divert /var/tmp/classes.list /usr/lib/pfsck/lib/classes.list
  echo pfsck/cli/Main >/usr/lib/pfsck/lib/classes.list
  systemctl stop pfsck-scrub-all.timer
  expect 0 dpkg -i /mnt/job/package.deb
  same "$(property "$unit" MainPID)" "$pid"
  # It has every jar of the old version open, whatever the new one's are called.
  same "$(find "/proc/$pid/fd" -lname '*.jar* (deleted)' -printf '%l\n' | sort -u | wc -l)" \
    "$(find /usr/lib/pfsck -name '*.jar' | wc -l)"
  rm /run/hold
  await is_over "$unit"
  journal_has "$unit" "^$point (vg/data): clean"
  same "$(records)" $((before + 1))
  same "$(tail -n 1 /etc/pfsck.conf)" 'threads = 1'
  same "$(property pfsck-scrub-all.timer ActiveState)" active
}

case_a_jre_upgrade_renews_the_class_archive() {
  uses_the_class_archive
  touch "$(realpath /usr/bin/java)"
  ! uses_the_class_archive || fail "a stale archive is used"
  mkdir -p "$WORK"/jre/{DEBIAN,usr/lib/jvm}
  touch "$WORK/jre/usr/lib/jvm/upgraded"
  printf '%s\n' 'Package: jre-upgrade' 'Version: 1' 'Architecture: all' 'Maintainer: none' \
    'Description: has a file where JREs have theirs' >"$WORK/jre/DEBIAN/control"
  dpkg-deb -b "$WORK/jre" "$WORK/jre.deb"
  expect 0 dpkg -i "$WORK/jre.deb"
  says 'Processing triggers for pfsck'
  uses_the_class_archive
}

case_removal_stops_the_timer_and_purge_leaves_nothing() {
  local before
  before=$(records)
  rm -r /etc/systemd/system/pfsck-scrub-all.timer.d /usr/lib/pfsck/lib/classes.list
  expect 0 dpkg -r pfsck
  same "$(property pfsck-scrub-all.timer ActiveState)" inactive
  same "$(property pfsck-watch.timer ActiveState)" inactive
  same "$(records)" "$before"
  expect 0 sh -c "$(cron_job 'status --quiet')"
  same "$(cat "$WORK"/{out,err})" ""

  expect 0 dpkg -P pfsck
  never_says warning
  same "$(find /etc /usr /var -xdev -iname '*pfsck*' ! -path '/etc/lvm/*')" ""
  [[ ! -e /run/pfsck ]]
  same "$(systemctl list-units --all --plain --no-legend 'pfsck*')" ""
}
