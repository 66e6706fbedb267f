# shellcheck shell=bash disable=SC2154,SC2016
# Damage, who hears of it, and recovery.

case_damage_reaches_the_journal_the_mail_and_the_command() {
  umount "$point"
  debugfs -w -R 'sif dir/file links_count 0' /dev/vg/data
  mount "$point"
  echo 'recipient=e2scrub-admin' >>/etc/e2scrub.conf
  configure 'notify-command = echo "$PFSCK_EVENT $PFSCK_MOUNT_POINT" >>/var/tmp/paged'
  expect 1 systemctl start pfsck-scrub@vg-data.service
  same "$(property pfsck-scrub@vg-data.service ExecMainStatus)" 6
  expect 0 journal pfsck-scrub@vg-data.service -p err
  says '^/srv/café x \(vg/data\): corrupt'
  says 'The boot check is armed'

  await test -s /var/tmp/paged
  same "$(</var/tmp/paged)" "damage $point"
  expect 0 cat /var/mail/*
  says '^To: e2scrub-admin$'
  says '^corrupt .*/dir'
  rm /var/mail/*

  expect 2 as_nobody /usr/bin/pfsck status --format nagios
  says '^PFSCK CRITICAL - /srv/café x \(vg/data\) corrupt \| '
  ! as_nobody grep -rqs /dir /var/lib/pfsck || fail "a user can read the names of files"
}

case_cron_mails_the_daily_report() {
  date -s 'tomorrow 07:14:55'
  systemctl start cron.service
  defer systemctl stop cron.service
  await has_mail 'Status: corrupt'
  expect 0 cat /var/mail/*
  says '^To: root'
  says '^vg/data +/srv/café x +corrupt'
  says 'Next: See the findings with pfsck history vg/data'
  rm /var/mail/*

  # The admin acts on it.
  umount "$point"
  e2fsck -fy /dev/vg/data || (($? == 1))
  mount "$point"
}

case_recovery_is_told_and_recorded_on_a_full_disk() {
  cp -a /var/lib/pfsck "$WORK/before"
  mount -t tmpfs -o size=1M,mode=755 none /var/lib/pfsck
  defer umount /var/lib/pfsck
  cp -a "$WORK/before/." /var/lib/pfsck
  ! cat /dev/zero >/var/lib/pfsck/filler 2>/dev/null || fail "the disk did not fill"

  expect 0 env -i /usr/bin/pfsck scrub "$point"
  says 'No space left on device; it is kept in /run/pfsck/history'
  diff -r "$WORK/before/history" /var/lib/pfsck/history
  same "$(tail -n 1 /var/tmp/paged)" "recovered $point"
  has_mail 'is clean again'
  expect 0 pfsck history --json "$point"
  json '.[0].verdict == "clean" and map(.verdict)[-2:] == ["corrupt", "clean"]'
  json '.[-2].findings | any(.message | test("/dir"))'
}
