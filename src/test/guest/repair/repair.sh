# shellcheck shell=bash disable=SC2154
# Repair beside the real kernel: on LVM, against what holds a device, and mounted afterwards.
# shellcheck source=src/test/guest/volumes.sh
. /mnt/script/volumes.sh

setup() {
  systemctl mask --now pfsck-reap.service pfsck-scrub-all.timer pfsck-watch.timer cron.service
  prepare_content
}

together_damage_that_a_scrub_finds_is_repaired_by_its_advice() {
  new_group main
  volume data -O quota
  offline data 'unlink dir'
  expect 6 pfsck scrub /srv/main/data
  local advice undo
  advice=$(sed -n 's/^  \(pfsck repair .*\)/\1/p' "$WORK/out")
  # shellcheck disable=SC2086 # a command line
  expect 8 $advice -y
  says 'is mounted on /srv/main/data'
  umount /srv/main/data
  # shellcheck disable=SC2086
  expect 1 $advice -y
  says 'moved +inode [0-9]+: now /lost\+found/#'
  undo=$(sed -n 's/^To undo: //p' "$WORK/out")
  [[ $undo == *' /var/lib/pfsck/undo/'* ]] || fail "the undo file is not in its place: $undo"
  mount /dev/main/data /srv/main/data
  cmp /srv/main/data/lost+found/*/file /var/tmp/content/dir/file
  expect 0 pfsck scrub /srv/main/data
  expect 0 pfsck status
  says 'healthy|clean'
  umount /srv/main/data
  # shellcheck disable=SC2086
  expect 8 $undo
  says 'has been mounted'
}

together_it_refuses_what_the_kernel_holds() {
  local image=$WORK/image loop
  truncate -s 16M "$image"
  format "$image"
  debugfs -w -R 'clri dir' "$image"
  cp "$image" "$WORK/original"
  loop=$(losetup --find --show "$image")
  defer losetup -d "$loop"
  expect 8 pfsck repair -fy "$image"
  says "is attached to $loop"

  dmsetup create holder --table "0 32768 linear $loop 0"
  defer dmsetup remove --retry holder
  expect 8 pfsck repair -fy "$loop"
  says 'is busy'

  attach tmpfs "$WORK/small" -t tmpfs -o size=8k
  udevadm settle
  expect 8 pfsck repair -fy -z "$WORK/small/undo" /dev/mapper/holder
  says 'no room'
  cmp "$image" "$WORK/original"
}
