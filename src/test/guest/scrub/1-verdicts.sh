# shellcheck shell=bash disable=SC2016,SC2154
# False alarms, lost alarms, and what follows a verdict.

churn() {
  local n=0
  mkfifo "$WORK/silence"
  while true; do
    n=$(((n + 1) % 500))
    echo "$n" >"$1/file-$n"
    read -r -t 0.2 <>"$WORK/silence" || true
  done
}

backup_superblock() {
  dd if="$1" bs=4096 skip=8192 count=1 iflag=direct status=none | sha256sum
}

together_live_file_systems_raise_no_false_alarm() {
  new_group live
  volume quota -O quota,orphan_file -d /var/tmp/nothing
  volume unjournalled -O ^has_journal
  volume mmp -O mmp
  volume ext3 -O ^extent,^flex_bg,^64bit,^metadata_csum,^huge_file,^dir_nlink,^extra_isize
  logical journal -L 8M
  mke2fs -q -b 4096 -O journal_dev /dev/live/journal
  volume external -J device=/dev/live/journal
  for point in /srv/live/*; do hold_deleted_file "$point"; done
  udevadm settle
  # A reader of the journal would find it uncached, and show in its statistics.
  local statistics reads
  statistics=/sys/class/block/$(basename "$(realpath /dev/live/journal)")/stat
  blockdev --flushbufs /dev/live/journal
  read -r reads _ <"$statistics"
  expect 0 pfsck scrub --json /srv/live/*
  json 'length == 5 and all(.verdict == "clean" and .notes == []) and all(.[].findings[]; .severity == "note")'
  json '.[] | select(.target == "live/unjournalled") | any(.findings[]; .message | test("journal"))'
  json '.[] | select(.target == "live/quota") | any(.findings[]; .code == "orphans-pending")'
  same "$(awk '{ print $1 }' "$statistics")" "$reads"
  no_snapshot_remains
}

together_a_busy_volume_is_clean_and_a_damaged_one_corrupt() {
  new_group main
  volume data -g 8192
  tune2fs -T 20200101 /dev/main/data
  local backup
  backup=$(backup_superblock /dev/main/data)
  hold_deleted_file /srv/main/data
  local holder=$!
  background churn /srv/main/data
  local writer=$!
  write /srv/main/data/ballast 2
  hook lvcreate "{ chrt -p \$\$; ls /proc/self/fd/ | xargs; env; } >$WORK/context; real \"\$@\" 2>$WORK/complaints"
  PFSCK_JAVA_OPTS='' POISON=1 start_scrub --media --max-read-rate 256K /srv/main/data 7</dev/null
  await is_checking
  await sh -c "ps -Lo cls,comm -p $scrub | grep 'IDL pfsck-work'"
  same "$(cat "/sys/class/block/$(basename "$(realpath /dev/main/data.pfsck)")/ro")" 1
  scrub_ends 0
  says '^/srv/main/data \(main/data\): clean'
  no_snapshot_remains
  same "$(superblock /dev/main/data 'Last checked' | awk '{ print $NF }')" "$(date +%Y)"

  # lvcreate ran at normal priority, with three streams (the fourth is ls's own) and a fixed environment.
  expect 0 cat "$WORK/context" "$WORK/complaints"
  says 'policy: SCHED_OTHER'
  says '^0 1 2 3$'
  says '^LC_ALL=C$'
  never_says 'POISON|leaked'

  end_process "$holder" || true
  end_process "$writer" || true
  await sh -c '! fuser -sm /srv/main/data'
  offline data 'clri dir'
  expect 6 pfsck scrub main/data
  says '^/srv/main/data \(main/data\): corrupt'
  says '^  umount /srv/main/data$'
  says '^  pfsck repair -f /dev/mapper/main-data$'
  says 'The boot check is armed'
  same "$(backup_superblock /dev/main/data)" "$backup"
  no_snapshot_remains
}

together_each_volume_gets_its_verdict_and_the_worst_sets_the_status() {
  new_group worst
  volume leaking
  offline leaking 'setb 9000'
  tune2fs -c 30 /dev/worst/leaking
  volume frozen
  offline frozen 'setb 9000'
  hook lvcreate 'real "$@" && case $last in *frozen) fsfreeze -f /srv/$last; esac'
  logical newer -L 16M
  format /dev/worst/newer
  debugfs -w -R 'feature FEATURE_I30' /dev/worst/newer
  expect 4 pfsck scrub --json worst/newer /dev/worst/leaking /dev/mapper/worst-frozen /srv/worst/leaking
  fsfreeze -u /srv/worst/frozen
  hook lvcreate 'real "$@"'
  json 'map(.verdict) == ["inconclusive", "minor", "minor"]'
  json '.[0] | .findings == [] and (.reason | test("feature")) and .boot_check == "unchanged"'
  json '.[1].boot_check == "armed"'
  json '.[2] | .boot_check == "not-armed" and (.notes[0] | test("not armed.*left out.*frozen"))'
  same "$(superblock /dev/worst/leaking 'Maximum mount count')" 30

  # The mark outlives a clean unmount, and makes the preen of a boot do its work.
  umount /srv/worst/leaking
  expect 1 e2fsck -p /dev/worst/leaking
  says 'check forced'

  volume complained
  echo 'seen by the kernel' >"/sys/fs/ext4/$(basename "$(realpath /dev/worst/complained)")/trigger_fs_error"
  await sh -c 'sync; dumpe2fs -h /dev/worst/complained | grep "FS Error count"'
  offline frozen 'clri dir'
  expect 6 pfsck scrub --json worst/leaking worst/complained worst/frozen /nowhere
  json '.[0].verdict == "clean" and .[2].verdict == "corrupt" and .[3].outcome == "bad-target"'
  json '.[1] | any(.findings[]; .code == "kernel-recorded-errors")'
  same "$(superblock /dev/worst/leaking 'Maximum mount count')" 30
  no_snapshot_remains
}

# break_blocks NAME BLOCK...: these blocks of a volume fail from now on.
break_blocks() {
  local start length base next=0 block sector
  read -r _ _ _ _ start < <(dmsetup table "$vg-$1")
  read -r _ length _ _ base < <(dmsetup table "pv_$vg")
  {
    for block in $(printf '%s\n' "${@:2}" | sort -n); do
      sector=$((start + block * 8))
      ((sector == next)) || echo "$next $((sector - next)) linear /dev/vdb $((base + next))"
      echo "$sector 8 error"
      next=$((sector + 8))
    done
    echo "$next $((length - next)) linear /dev/vdb $((base + next))"
  } | dmsetup load "pv_$vg"
  dmsetup resume "pv_$vg"
}

together_unreadable_blocks_are_media_errors_with_paths() {
  new_group media
  volume data
  local file directory
  file=$(debugfs -R 'bmap dir/file 3' /dev/media/data)
  directory=$(debugfs -R 'bmap lost+found 1' /dev/media/data)
  break_blocks data "$directory" "$file"

  expect 6 pfsck scrub --json --media /srv/media/data
  json ".[0] | any(.findings[]; .path == \"/dir/file\" and .block == $file and (.code | test(\"unreadable|media\")))"
  json ".[0] | any(.findings[]; .path == \"/lost+found\" and .block == $directory and (.code | test(\"unreadable|media\")))"
  json '.[0] | .verdict == "corrupt" and (.next_step | test("SMART"))'
  no_snapshot_remains
}

together_bad_targets_get_one_line_each_and_nothing_is_written() {
  new_group bad 100
  logical swap -L 8M
  mkswap -q /dev/bad/swap
  logical asleep -L 8M -an -Zn
  logical cramped -l 100%FREE
  format /dev/bad/cramped
  local before
  before=$(lvm vgs --noheadings -o vg_seqno bad; superblock /dev/bad/cramped Checksum)
  touch "$WORK/image"
  expect 8 pfsck scrub --method snapshot -- /nowhere /etc /tmp "$WORK/image" / bad/swap bad/asleep bad/cramped bad/absent '--all;$(reboot)'
  same "$(wc -l <"$WORK/err") $(wc -l <"$WORK/out")" "10 0"
  says '^pfsck: /nowhere: no such path or logical volume; name a mount point'
  says '^pfsck: /etc: not a mount point; it is a directory of /,'
  says '^pfsck: /tmp: the file system is tmpfs, not ext2'
  says 'image: not a mount point or a device; for an image file, use pfsck check'
  says '^pfsck: / \(/dev/[a-z]+\): not covered: not on LVM'
  says '^pfsck: bad/swap: holds no ext2, ext3 or ext4 file system'
  says '^pfsck: bad/asleep: not covered: the volume is not active'
  says '^pfsck: bad/cramped: inconclusive: no space for a snapshot: it needs 32 MiB, and volume group bad has 0 B free'
  says '^pfsck: bad/absent: no such path or logical volume'
  says '^pfsck: --all;\$\(reboot\): no such path'
  same "$(lvm vgs --noheadings -o vg_seqno bad; superblock /dev/bad/cramped Checksum)" "$before"
}

together_scrub_needs_root_and_check_does_not() {
  local nobody=(setpriv --reuid nobody --regid nogroup --clear-groups)
  expect 8 "${nobody[@]}" pfsck scrub /
  same "$(cat "$WORK"/{out,err})" "pfsck: scrub needs root, to read the device of a mounted file system; run it with sudo"
  truncate -s 16M "$WORK/image"
  format "$WORK/image"
  expect 0 "${nobody[@]}" pfsck check "$WORK/image"
}
