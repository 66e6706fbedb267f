# shellcheck shell=bash disable=SC2016,SC2154
# The space that a snapshot lives in.

together_a_filling_snapshot_grows() {
  new_group grow
  volume data
  hook lvcreate 'real "$@" && dd if=/dev/zero of=/srv/grow/data/new bs=1M count=5 oflag=direct status=none'
  expect 0 pfsck scrub --json --max-read-rate 64K --snapshot-size 8M --max-snapshot-size 12M /srv/grow/data
  says 'grew the snapshot grow/data.pfsck to 12 MiB'
  json '.[0] | .verdict == "clean" and .snapshot.size_bytes == 12 * 1048576 and .snapshot.used_bytes > 5 * 1048576'
  no_snapshot_remains
}

together_an_overflow_is_inconclusive_even_on_a_damaged_volume() {
  new_group flood
  volume data
  offline data 'clri dir'
  start_slow_scrub /srv/flood/data --json --snapshot-size 4M --max-snapshot-size 4M
  write /srv/flood/data/new 8
  scrub_ends 8
  json '.[0] | .verdict == "inconclusive" and .findings == [] and .boot_check == "unchanged"'
  says 'the snapshot overflowed at 4 MiB.*try --snapshot-size [0-9]+M --max-snapshot-size [0-9]+M'
  no_snapshot_remains
}

together_by_default_an_overflow_falls_back_to_the_journal() {
  new_group spill
  volume data
  offline data 'clri dir'
  # Unlike the flags, the keys do not insist on a snapshot.
  printf 'snapshot-size = 4M\nmax-snapshot-size = 4M\n' >"$WORK/pfsck.conf"
  hook lvcreate 'real "$@" && dd if=/dev/zero of=/srv/spill/data/new bs=1M count=8 oflag=direct status=none'
  expect 6 pfsck scrub --json --config "$WORK/pfsck.conf" /srv/spill/data
  json '.[0] | .verdict == "corrupt" and .method == "journal" and .boot_check == "armed"'
  json '.[0].notes[0] | test("the snapshot overflowed at 4 MiB")'
  no_snapshot_remains
}

pool_percent() {
  dmsetup status --noflush "$vg-pool-tpool" | awk '{ split($6, data, "/"); print int(100 * data[1] / data[2]) }'
}

together_a_scrub_gives_way_before_its_thin_pool_fills() {
  new_group thin
  lvm lvcreate -qq -y -L 64M --errorwhenfull y -T thin/pool
  logical data -V 200M --thinpool pool
  format /dev/thin/data -J size=4
  attach /dev/thin/data /srv/thin/data
  write /srv/thin/data/ballast 40
  start_slow_scrub /srv/thin/data --method snapshot

  # With the snapshot there, overwriting all of the file would take more than the pool has.
  local mib=0
  until (($(pool_percent) >= 95)) || has_ended "$scrub" || ((mib == 40)); do write /srv/thin/data/ballast 1 $((mib++)); done
  scrub_ends 8
  says 'inconclusive: gave up, to keep writes from blocking: the data of thin pool thin/pool is [0-9]+% full'
  no_snapshot_remains
  for ((mib = 0; mib < 40; mib++)); do write /srv/thin/data/ballast 1 "$mib"; done
  mib=0

  until (($(pool_percent) >= 90)); do write /srv/thin/data/ballast 1 $((40 + mib++)); done
  expect 0 pfsck scrub --json /srv/thin/data
  json '.[0] | .verdict == "clean" and .method == "journal" and .snapshot == null'
  says 'refused, to keep writes from blocking: the data of thin pool thin/pool is 9[0-9]% full \(the limit is 90%\)'
  no_snapshot_remains
}

together_a_pool_short_of_metadata_is_refused_and_a_roomy_one_trimmed() {
  new_group meta
  lvm lvcreate -qq -y -L 64M -T meta/pool
  logical data -V 64M --thinpool pool
  format /dev/meta/data
  attach /dev/meta/data /srv/meta/data
  write /srv/meta/data/gone 32
  rm /srv/meta/data/gone
  sync -f /srv/meta/data
  (($(pool_percent) >= 50))
  expect 0 pfsck scrub -t /srv/meta/data
  says 'through the thin snapshot meta/data.pfsck'
  says 'Free space is trimmed'
  (($(pool_percent) < 8))
  no_snapshot_remains

  # The kernel counts a tenth of a small pool's metadata as used from the start.
  printf '[meta/data]\nmethod = snapshot\nthin-refuse-percent = 9\n' >"$WORK/pfsck.conf"
  expect 8 pfsck scrub --config "$WORK/pfsck.conf" /srv/meta/data
  says 'refused, to keep writes from blocking: the metadata of thin pool meta/pool .*--poolmetadatasize'
  no_snapshot_remains
}

# Not together: any other scrub would try to reap this snapshot.
case_a_busy_snapshot_is_retried_and_then_reported_loudly() {
  new_group busy
  volume data
  hook lvcreate "real \"\$@\" && { sleep infinity </dev/busy/data.pfsck >/dev/null 2>&1 & echo \$! >$WORK/holder; }"
  expect 8 pfsck scrub --json /srv/busy/data
  local holder
  holder=$(<"$WORK/holder")
  defer kill "$holder"
  says 'SNAPSHOT LEFT BEHIND: busy/data.pfsck could not be removed.*run pfsck reap'
  json '.[0] | .verdict == "clean" and .snapshot.left_behind'
  same "$(snapshots)" data.pfsck

  pfsck reap >"$WORK/reap" 2>&1 &
  await grep 'cannot remove the snapshot yet, trying again' "$WORK/reap"
  kill "$holder"
  wait $!
  grep 'removed busy/data.pfsck' "$WORK/reap"
  no_snapshot_remains
}
