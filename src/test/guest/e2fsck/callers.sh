# shellcheck shell=bash disable=SC2154
# The programs that call e2fsck, unchanged, driving pfsck through the links that the package ships.
# Each opts in as docs/e2fsck.md says.
# shellcheck source=src/test/guest/volumes.sh
. /mnt/script/volumes.sh

compat=/usr/lib/pfsck/compat

setup() {
  systemctl mask --now pfsck-reap.service pfsck-scrub-all.timer cron.service
  prepare_content
  mkdir /etc/systemd/system/systemd-fsck@.service.d
  printf '[Service]\nEnvironment=PATH=%s:/usr/sbin:/usr/bin\n' $compat \
    >/etc/systemd/system/systemd-fsck@.service.d/pfsck.conf
  systemctl daemon-reload
  [[ /sbin/fsck.ext4 -ef /sbin/e2fsck && ! /sbin/e2fsck -ef /usr/bin/pfsck ]]
}

# boot_check STATUS DEVICE: runs the unit, and leaves what it logged for says.
boot_check() {
  local unit status=0
  unit=$(systemd-escape --path --template systemd-fsck@.service "$2")
  udevadm settle
  systemctl restart "$unit" || status=$?
  journalctl --sync
  expect 0 journalctl -q -o cat "_SYSTEMD_INVOCATION_ID=$(systemctl show --value -p InvocationID "$unit")"
  same "$status" "$1"
}

together_systemd_fsck_passes_mends_and_stops_the_mount() {
  new_group boot
  logical data -L 64M
  local device=/dev/boot/data
  format $device -L 'my data'
  # With this, systemd-fsck passes -C and reads the progress lines.
  touch /run/systemd/show-status
  boot_check 0 $device
  says '^my_data: clean, [0-9]+/2048 files, [0-9]+/16384 blocks'

  debugfs -w -f - $device <<<$'sif dir/file links_count 5\nssv state 0'
  boot_check 0 $device
  says 'link-count-wrong'
  says 'non-contiguous'
  never_says 'Failed to parse'
  e2fsck -fn $device

  debugfs -w -f - $device <<<$'clri dir\nssv state 3'
  boot_check 1 $device
  says 'exit status 4'
}

together_lvresize_shrinks_a_volume() {
  new_group shrink
  volume data
  # shellcheck disable=SC2317 # fsadm calls it
  fsck() { PATH=/usr/lib/pfsck/compat:$PATH command fsck "$@"; }
  export -f fsck
  offline data 'sif dir/file links_count 5'
  expect 0 lvresize -y -r -L 32M shrink/data
  says 'repaired and proved clean'
  same "$(superblock /dev/shrink/data 'Block count')" 8192
  cmp /srv/shrink/data/dir/file /var/tmp/content/dir/file
  umount /srv/shrink/data
  e2fsck -fn /dev/shrink/data
}

together_tags_mount_points_and_partitions_name_a_device() {
  local image=$WORK/disk loop name
  truncate -s 40M "$image"
  loop=$(losetup --find --show --partscan "$image")
  defer losetup -d "$loop"
  printf 'label: gpt\nsize=16M, name="first part"\nsize=16M\n' | sfdisk -q "$loop"
  udevadm settle
  format "${loop}p1" -L 'a label'
  format "${loop}p2"
  udevadm settle
  printf 'LABEL=a\\040label /srv/named ext4 noauto 0 0\n' >"$WORK/fstab"
  for name in 'PARTLABEL=first part' "PARTUUID=$(blkid -s PARTUUID -o value "${loop}p1")" /srv/named/; do
    FSTAB_FILE=$WORK/fstab expect 0 pfsck check "$name"
    says "^${loop}p1: clean"
  done

  # One partition is repaired while the other is mounted, and the mounted one is not even read.
  attach "${loop}p2" "$WORK/second"
  debugfs -w -R 'clri dir' "${loop}p1"
  expect 1 pfsck repair -fy --partition 1 "$loop"
  e2fsck -fn "${loop}p1"
  expect 8 pfsck check --partition 2 "$image"
  says "is mounted read-write on $WORK/second"

  e2label "${loop}p2" 'a label'
  expect 8 pfsck repair -fy 'LABEL=a label'
  says "is on ${loop}p[12] and ${loop}p[12];"
}

together_an_external_journal_is_found_and_its_new_number_recorded() {
  new_group outer
  logical journal -L 8M
  logical data -L 32M
  mke2fs -q -O journal_dev -b 4096 /dev/outer/journal
  format /dev/outer/data -J device=/dev/outer/journal
  debugfs -w -f - /dev/outer/data <<<$'feature needs_recovery\nssv journal_dev 0x7777'

  # A copy names the same journal, and must not empty it.
  cp /dev/outer/data "$WORK/copy"
  expect 8 $compat/e2fsck -p "$WORK/copy"
  says 'give -j'

  expect 0 $compat/e2fsck -p /dev/outer/data
  attach /dev/outer/data "$WORK/mounted"
  cmp "$WORK/mounted/dir/file" /var/tmp/content/dir/file
}

# Last, since the root stays read-only.
case_a_read_only_root_is_repaired_and_asks_for_a_reboot() {
  WORK=/run/work
  mkdir $WORK
  expect 8 $compat/fsck.ext4 -fa /dev/vda
  says 'is mounted on /'
  sync
  journalctl --relinquish-var
  mount -o remount,ro / || echo u >/proc/sysrq-trigger
  await test ! -w /etc
  debugfs -w -R 'sif /etc/hostname links_count 5' /dev/vda
  PATH=$compat:$PATH expect 3 fsck -a -T -l -f /dev/vda
  says '^To undo: pfsck undo /run/pfsck/undo/'
  says 'reboot'
  e2fsck -fn /dev/vda
  # A forced check at every boot must not ask for a reboot at every boot.
  PATH=$compat:$PATH expect 0 fsck -a -T -l -f /dev/vda
}
