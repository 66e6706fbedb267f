# shellcheck shell=bash disable=SC2154,SC2016
# Errors that the kernel meets between scrubs. This kernel goes on showing "rw" after a stop.

# sick_volume NAME: a new volume in vg, to be mounted at /srv/NAME.
sick_volume() {
  device=/dev/vg/$1 sick=/srv/$1
  lvm vgs vg &>/dev/null || lvm vgcreate -qq vg /dev/vdb
  lvm lvcreate -qq -y -L 64M -n "$1" vg
  defer lvm lvremove -qq -y "vg/$1"
  mke2fs -q -t ext4 -b 4096 -d /var/tmp/content "$device"
  defer rm -rf "/var/lib/pfsck/history/$(blkid -o value -s UUID "$device")"
  mkdir -p "$sick"
  defer umount -q "$device"
  rm -f /var/mail/*
  # With no recipient anywhere, the kernel's errors are mailed to root.
  sed -i /^recipient=/d /etc/e2scrub.conf
  configure
}

damage_the_file() {
  debugfs -w -R 'sif dir/file block[0] 0' "$device"
}

trip_over_the_file() {
  expect 1 cat "$sick/dir/file"
}

trigger_error() {
  echo test >"/sys/fs/ext4/$(basename "$(realpath "$device")")/trigger_fs_error"
}

# Waits for a look that began after now.
watch_now() {
  await is_over system.slice/pfsck-watch.service
  systemctl start pfsck-watch.service || true
}

one_mail() {
  await is_over system.slice/pfsck-notify.service
  same "$(find /var/mail -type f | wc -l)" 1
  expect 0 cat /var/mail/*
}

case_kernel_errors_lead_to_a_scrub_a_mail_a_repair_and_health() {
  sick_volume story
  damage_the_file
  mount -o errors=continue "$device" "$sick"
  trip_over_the_file
  local start=$SECONDS
  await_journal pfsck-scrub@vg-story.service ': corrupt'
  await has_mail 'is corrupt'
  echo "the mail came after $((SECONDS - start)) s"
  await is_over system.slice/pfsck-watch.service
  one_mail
  says '^To: root$'
  says 'damaged metadata \(EFSCORRUPTED\) in /srv/story/dir/file \(inode [0-9]+\)'
  says '^/srv/story \(vg/story\): corrupt'
  ! pgrep -x java || fail "a JVM stays"

  umount "$sick"
  expect 1 pfsck repair -fy "$device"
  mount "$device" "$sick"
  expect 0 as_nobody /usr/bin/pfsck status --json "$sick"
  json '.[0].volumes[0] | .state == "clean" and .kernel_errors == 0 and .last_repair.fixed > 0'
}

case_kernel_stops_are_told_from_old_errors_and_read_only_mounts() {
  sick_volume stop
  damage_the_file
  mount -o errors=remount-ro "$device" "$sick"
  trip_over_the_file
  expect 1 touch "$sick/new"
  grep "$sick ext4 rw" /proc/mounts
  expect 2 as_nobody /usr/bin/pfsck status "$sick"
  says '^vg/stop +/srv/stop +stopped'
  says '^    umount /srv/stop$'
  watch_now
  # Each write adds to the kernel's count, and none is news.
  expect 1 touch "$sick/new"
  watch_now
  one_mail
  says '^Subject: .* was stopped by the kernel'
  says '/srv/stop/dir/file \(inode'

  configure 'react-to-errors = no'
  umount "$sick"
  mount -o errors=remount-ro "$device" "$sick"
  expect 1 as_nobody /usr/bin/pfsck status "$sick"
  says '^vg/stop +/srv/stop +kernel errors'
  mount -o remount,ro "$sick"
  trip_over_the_file
  expect 1 as_nobody /usr/bin/pfsck status "$sick"
  says '^vg/stop +/srv/stop +kernel errors'
}

case_kernel_errors_are_met_under_cron_alone() {
  systemctl stop pfsck-watch.timer
  defer systemctl start pfsck-watch.timer
  sick_volume cable
  mount -o errors=continue "$device" "$sick"
  trigger_error
  local job
  job=$(cron_job watch-errors)
  expect 0 env -i PATH=/usr/bin sh -c "$job"
  same "$(ls /var/mail)" ""
  expect 0 without_systemd env -i PATH=/usr/bin sh -c "$job"
  # Whatever the job printed, cron would send as a second mail.
  same "$(cat "$WORK"/{out,err})" ""
  one_mail
  says '^/srv/cable \(vg/cable\): clean'
  says 'the disk, its cable or the memory'
  # Without Java it would complain, if it started any.
  expect 0 without_systemd env -i JAVA_HOME=/nowhere PATH=/usr/bin sh -c "$job"
  expect 0 as_nobody /usr/bin/pfsck status "$sick"
  says '^Note: /srv/cable .* 1 error'
}

case_kernel_stop_of_var_is_told() {
  WORK=/run/$CASE
  mkdir "$WORK"
  sick_volume var
  mount -o errors=remount-ro "$device" "$sick"
  (cd /var && cp -a --parents lib/pfsck cache/pfsck mail "$sick" && mkdir -m 1777 "$sick/tmp")
  mount --bind "$sick" /var
  defer umount -l /var
  configure 'mail-to = root' 'notify-command = { echo "$PFSCK_EVENT"; cat; } >/run/paged'
  trigger_error
  watch_now
  expect 0 cat /run/paged
  says '^stopped$'
  says '^  umount /var$'
  # The journal's files are beneath it.
  umount -l /var
  journal_has pfsck-watch.service 'cannot mail root'
}
