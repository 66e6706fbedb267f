# shellcheck shell=bash disable=SC2016,SC2154
# Scrubs without a snapshot, of what the machine that runs the other tests cannot set up.

# busy POINT: runs the workload there until settled is called. Its pauses leave idle workers some CPU.
busy() {
  mkdir -p "$1/work" "/run/model$1"
  defer rm -rf "/run/model$1"
  background perl /mnt/script/workload.pl "$1/work" "/run/model$1" 1 0.5
  workloads+=("$! $1")
  await test -d "$1/work/d7"
}

# Stops the workloads, and compares what they wrote with their models.
settled() {
  local entry
  for entry in "${workloads[@]}"; do
    end_process "${entry%% *}"
    diff -r "${entry#* }/work" "/run/model${entry#* }"
  done
}

# attach_loop FILE [LOSETUP_OPTION...]: sets $loop.
attach_loop() {
  loop=$(losetup --find --show "${@:2}" "$1")
  defer losetup -d "$loop"
}

together_luks_a_full_group_and_quota_are_scrubbed_while_busy() {
  new_group tight 200
  logical vault -L 64M
  encrypt /dev/tight/vault sealed-vault
  format /dev/mapper/sealed-vault
  attach /dev/mapper/sealed-vault /srv/tight/vault
  logical quota -L 64M
  format /dev/tight/quota -O quota,project,orphan_file -d /var/tmp/nothing
  attach /dev/tight/quota /srv/tight/quota -o commit=1,usrquota,grpquota,prjquota
  logical damaged -l 100%FREE
  in_use damaged
  offline damaged 'sif dir/file links_count 2'
  install -d -o nobody /srv/tight/quota/work
  setquota -u nobody 50000 60000 0 0 /srv/tight/quota
  hold_deleted_file /srv/tight/quota
  busy /srv/tight/vault
  busy /srv/tight/quota
  local before
  before=$(lvm vgs --noheadings -o vg_seqno tight)

  expect 4 pfsck scrub --json --max-read-rate 128K /srv/tight/{vault,quota,damaged}
  json 'all(.method == "journal") and map(.verdict) == ["clean", "clean", "minor"]'
  json '.[1].journal.checks >= 2 and .[0].notes == [] and .[1].notes == []'
  json '.[2] | .boot_check == "armed" and [.findings[] | select(.severity != "note") | .path] == ["/dir/file"]'
  says 'tight/quota.* by following its journal .*no space for a snapshot'
  settled
  same "$(lvm vgs --noheadings -o vg_seqno tight)" "$before"
  same "$(superblock /dev/mapper/sealed-vault 'Mount count')" 0
  umount /srv/tight/{vault,damaged}
  e2fsck -fn /dev/mapper/sealed-vault
  expect 1 e2fsck -p /dev/tight/damaged
  says 'check forced'
}

together_a_resize_during_the_scrub_starts_it_again() {
  new_group wider
  volume data -g 8192
  busy /srv/wider/data
  start_scrub --json --method journal --max-read-rate 32K /srv/wider/data
  await is_checking
  kill -STOP "$scrub"
  defer kill -CONT "$scrub"
  lvm lvextend -qq -L 256M wider/data
  resize2fs /dev/wider/data
  settled
  kill -CONT "$scrub"
  scrub_ends 0
  says 'starting again, because the file system was resized'
  json '.[0] | .verdict == "clean" and .journal.attempts > 1 and .stats.blocks == 65536'
  umount /srv/wider/data
  e2fsck -fn /dev/wider/data
}

# one_partition FILE: an MBR whose only partition has the 20 MiB after the first.
one_partition() {
  truncate -s 21M "$1"
  perl -e 'print "\0" x 446, pack("x4 C x3 V V", 0x83, 2048, 40960), "\0" x 48, "\x55\xAA"' |
    dd of="$1" conv=notrunc status=none
}

together_volumes_off_lvm_are_scrubbed_locked_and_written_only_when_idle() {
  local name loop lent idle journal external
  for name in lent idle; do
    one_partition "$WORK/$name"
    attach_loop "$WORK/$name" --partscan
    format "${loop}p1"
    debugfs -w -R 'sif dir/file links_count 2' "${loop}p1"
    printf -v "$name" %s "$loop"
  done
  truncate -s 8M "$WORK/journal" "$WORK/external"
  attach_loop "$WORK/journal"
  journal=$loop
  attach_loop "$WORK/external"
  external=$loop
  mke2fs -q -b 4096 -O journal_dev "$journal"
  format "$external" -J device="$journal"
  attach "$external" /srv/external
  # As a virtual machine that was given the whole disk has it.
  background sh -c "exec sleep infinity <>$lent"

  expect 4 pfsck scrub --json "${lent}p1" "${idle}p1" "$journal" /srv/external
  json 'length == 3 and (.[0] | .outcome == "not-covered" and (.reason | test("has it open \\(process")))'
  json '.[1] | .verdict == "minor" and .boot_check == "armed"'
  json ".[2] | .target == \"$external\" and .verdict == \"clean\" and .method == \"journal\""
  same "$(superblock "${lent}p1" 'Maximum mount count') $(superblock "${idle}p1" 'Maximum mount count')" '-1 7919'

  write /srv/external/ballast 2
  start_slow_scrub /srv/external
  expect 8 pfsck scrub "$journal"
  says "already being scrubbed by process $scrub"
}

# Not together: it looks at the whole guest.
case_a_host_without_lvm_or_device_mapper_is_scrubbed() {
  new_group bare
  volume data
  expect 0 unshare -m sh -c 'mount --bind /dev/null /usr/sbin/lvm && mount -t tmpfs tmpfs /dev/mapper &&
    pfsck scrub --all --json && exec pfsck reap'
  json 'map([.mount_points[0], .method, .verdict]) == [["/", "journal", "clean"], ["/srv/bare/data", "journal", "clean"]]'
  says 'LVM is not installed'
}
