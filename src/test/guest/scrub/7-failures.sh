# shellcheck shell=bash disable=SC2016,SC2154
# Disks that fail during a scrub, and file systems that cannot be frozen.

# The devices of $vg that are neither volumes nor parts of one.
no_inner_device_remains() {
  no_snapshot_remains
  same "$(dmsetup ls | grep -E "^$vg-.*(-real|-cow|[.]pfsck)" || true)" ""
  same "$(dmsetup info -c --noheadings -o name,attr | grep -E "^$vg-[^:]*:(.I|..s)" || true)" ""
}

# lose_the_store LVCREATE_OPTION...: the volume "data" is being scrubbed when its snapshot's disk, the first, fails.
lose_the_store() {
  lvm lvcreate -qq -y -L 32M -n data "$vg" "$@"
  in_use data
  hook lvcreate "real \"\$@\" /dev/mapper/${vg}1"
  start_slow_scrub "/srv/$vg/data" --method snapshot --json
  dmsetup wipe_table "${vg}1"
  head -c 1M /dev/urandom | tee "$WORK/written" >"/srv/$vg/data/written"
  sync -f "/srv/$vg/data"
  scrub_ends 8
  json '.[0] | .verdict == "inconclusive" and (.reason | test("disk.* failed during the scrub")) and (.snapshot.left_behind | not)'
  never_says 'overflowed|LEFT BEHIND'
  no_inner_device_remains
  # So lvconvert --repair finds the table that it expects.
  dmsetup table "$vg-data" | grep -E '^0 [0-9]+ (raid|linear) '

  # As at the next boot.
  umount "/srv/$vg/data"
  lvm vgchange -qq -an "$vg"
  lvm vgchange -qq -aay "$vg"
  mount "/dev/$vg/data" "/srv/$vg/data"
  cmp "/srv/$vg/data/written" "$WORK/written"
}

together_raid_outlives_the_disk_that_holds_its_snapshot() {
  three_disks degraded
  lose_the_store --type raid1 -m 1 --nosync /dev/mapper/degraded[12]
  expect 8 pfsck scrub --method snapshot degraded/data
  says 'volume group degraded is missing a disk'
  expect 0 pfsck scrub --json degraded/data
  json '.[0] | .verdict == "clean" and .method == "journal"'
}

together_a_linear_volume_outlives_the_disk_that_holds_its_snapshot() {
  three_disks apart
  lose_the_store /dev/mapper/apart2
}

# Not together, since any other scrub would reap the snapshot first.
case_a_disk_that_is_away_for_a_moment_keeps_its_volume() {
  three_disks away
  lvm lvcreate -qq -y -L 32M -n data away /dev/mapper/away1
  in_use data
  local table
  table=$(dmsetup table away1)
  start_slow_scrub /srv/away/data --method snapshot
  sync -f /srv/away/data
  kill -KILL "$scrub"
  dmsetup wipe_table away1
  expect 0 pfsck scrub --reap away/data
  says 'removed away/data.pfsck'
  no_snapshot_remains

  dmsetup load away1 --table "$table"
  dmsetup resume away1
  write /srv/away/data/still-writable 1
  cmp /srv/away/data/dir/file /var/tmp/content/dir/file
  lvm vgextend -qq --restoremissing away /dev/mapper/away1
  expect 0 pfsck scrub --method snapshot away/data
  no_inner_device_remains
}

# Hints that lvs saves without its lock may be stale, and then hide a new group from everyone.
case_a_look_without_locks_saves_no_hints() {
  new_group hinted
  volume data
  cat >/usr/local/sbin/lvs <<'WRAPPER'
#!/bin/sh
case $* in *--nolocking*) ;; *) exec /usr/sbin/lvs "$@" ;; esac
touch /run/lvm/newhints
/usr/sbin/lvs "$@" || exit
if [ -e /run/lvm/newhints ]; then echo left; else echo saved; fi >>/run/hinted
WRAPPER
  chmod +x /usr/local/sbin/lvs
  defer rm /usr/local/sbin/lvs
  /usr/local/sbin/lvs --nolocking
  start_slow_scrub /srv/hinted/data --method snapshot
  kill -KILL "$scrub"
  expect 0 pfsck scrub --reap hinted/data
  same "$(uniq /run/hinted | xargs)" "saved left"
}

together_an_unreadable_store_is_not_damage_to_the_volume() {
  three_disks store
  lvm lvcreate -qq -y -L 32M -n data store /dev/mapper/store2
  in_use data
  # The file's old blocks are now in the store alone, and nothing is written after its disk fails.
  hook lvcreate 'real "$@" /dev/mapper/store1 &&
    dd if=/dev/zero of=/srv/store/data/dir/file bs=64K count=1 conv=notrunc,fsync status=none &&
    fsfreeze -f /srv/store/data && dmsetup wipe_table store1'
  defer fsfreeze -u /srv/store/data
  expect 8 pfsck scrub --json --media --method snapshot store/data
  json '.[0] | .verdict == "inconclusive" and .findings == [] and (.reason | test("disk.* failed during the scrub"))'
  no_inner_device_remains
}

together_a_thin_snapshot_is_removed_from_a_degraded_pool() {
  three_disks limping
  logical pool -L 64M --type raid1 -m 1 --nosync
  logical meta -L 4M --type raid1 -m 1 --nosync
  lvm lvconvert -qq -y --type thin-pool --poolmetadata meta limping/pool
  logical data -V 32M --thinpool pool
  in_use data
  start_slow_scrub /srv/limping/data --method snapshot
  dmsetup wipe_table limping1
  write /srv/limping/data/written 1
  kill -TERM "$scrub"
  scrub_ends 32
  no_snapshot_remains
  write /srv/limping/data/written 1
}

# EXT4_IOC_SHUTDOWN, which aborts the journal as an I/O error does.
shut_down() {
  perl -e 'open my $root, "<", $ARGV[0] or die; my $how = pack "L", 2; ioctl $root, 0x8004587D, $how or die $!' "$1"
}

together_a_failed_freeze_is_explained_and_leaves_no_device() {
  local name
  three_disks cold
  logical linear -L 16M
  logical raid -L 16M --type raid1 -m 1 --nosync
  lvm lvcreate -qq -y -L 32M -T cold/pool
  logical thin -V 16M --thinpool pool
  logical aborted -L 16M
  in_use linear raid thin aborted
  for name in linear raid thin; do
    fsfreeze -f "/srv/cold/$name"
    defer fsfreeze -u "/srv/cold/$name"
  done
  shut_down /srv/cold/aborted
  expect 8 pfsck scrub --json --method snapshot cold/{linear,raid,thin,aborted}
  json '.[:3] | all(.reason | test("the file system is frozen"))'
  json '.[3].reason | test("the file system has aborted")'
  never_says 'ioctl|Manual intervention'
  no_inner_device_remains

  # A scrub that is killed at this point leaves the inner device to the reaper.
  lvm lvcreate -qq -s -L 4M -n failed cold/linear && fail "the snapshot of a frozen volume was taken"
  lvm lvremove -qq -f cold/failed
  dmsetup status cold-linear-real
  expect 0 pfsck scrub --reap cold/linear
  says 'removed cold-linear-real'
  no_inner_device_remains
  for name in linear raid thin; do
    fsfreeze -u "/srv/cold/$name"
    write "/srv/cold/$name/written" 1
    umount "/srv/cold/$name"
    e2fsck -fn "/dev/cold/$name"
  done
}

together_a_volume_can_be_resized_once_its_scrub_is_stopped() {
  new_group held
  volume data
  start_slow_scrub /srv/held/data
  expect 5 lvm lvextend -L +16M held/data
  says 'Snapshot origin volumes can be resized only while inactive'
  kill -TERM "$scrub"
  scrub_ends 32
  lvm lvextend -qq -r -L +16M held/data
}
