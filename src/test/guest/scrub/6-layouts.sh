# shellcheck shell=bash disable=SC2016,SC2154
# The evidence for the table in SafeLayouts, and what happens to the layouts that it lacks.

# cached NAME LVCONVERT_OPTION...: 32 MiB behind the cache that the last option names.
cached() {
  logical "$1" -L 32M
  logical "$1_fast" -L 16M -an -Zn
  lvm lvconvert -qq -y "${@:2}" "$1_fast" "$vg/$1"
}

# Not together, since the writers and the scrub keep the guest busy.
case_data_written_during_a_scrub_survives_on_each_safe_layout() {
  local names=(linear striped raid1 raid5 thin thinraid cachepool) name
  three_disks safe
  logical linear -L 32M
  logical striped -L 32M -i 2
  logical raid1 -L 32M --type raid1 -m 1 --nosync
  logical raid5 -L 32M --type raid5 -i 2
  lvm lvcreate -qq -y -L 64M -T safe/pool
  logical thin -V 32M --thinpool pool
  logical mirrored -L 64M --type raid1 -m 1 --nosync
  logical mirrored_meta -L 4M --type raid1 -m 1 --nosync
  lvm lvconvert -qq -y --type thin-pool --poolmetadata mirrored_meta safe/mirrored
  logical thinraid -V 32M --thinpool mirrored
  cached cachepool --type cache --cachemode writeback --cachepool
  in_use "${names[@]}"
  for name in "${names[@]}"; do
    write "/srv/safe/$name/data" 5
    head -c 5M /dev/zero >"/run/model-$name"
    defer rm -f "/run/model-$name"
  done

  # Each volume is written from before its snapshot is taken, through its growth, until the next one's turn.
  defer rm -f /run/writing
  hook lvcreate 'name=${last#*/}; echo $name >/run/writing
    perl /mnt/script/overwrite.pl /srv/$last/data /run/model-$name $name >>'"$WORK"'/writers 2>&1 &
    real "$@" && dd if=/dev/zero of=/srv/$last/new bs=1M count=6 oflag=direct status=none'
  expect 0 pfsck scrub --json --method snapshot --max-read-rate 64K --snapshot-size 12M "${names[@]/#/safe/}"
  rm /run/writing
  json 'length == 7 and all(.verdict == "clean" and (.snapshot.thin or .snapshot.size_bytes > 12 * 1048576))'
  await sh -c "test \$(grep -c . $WORK/writers) -ge 7"
  cat "$WORK/writers"
  same "$(grep -cE '^[a-z0-9]+: [0-9]{2,} writes$' "$WORK/writers")" 7
  no_snapshot_remains

  # As after a reboot: nothing may come from a cache that only the kernel had.
  umount /srv/safe/*
  lvm vgchange -qq -an safe
  lvm vgchange -qq -ay safe
  for name in "${names[@]}"; do
    e2fsck -fn "/dev/safe/$name"
    mount "/dev/safe/$name" "/srv/safe/$name"
    cmp "/srv/safe/$name/data" "/run/model-$name"
  done
}

together_other_layouts_get_no_snapshot_but_follow_the_journal() {
  local long names before
  long=$(printf 'n%.0s' {1..117})
  names=(cachevol integrity mirror "$long")
  three_disks unsafe
  cached cachevol --type cache --cachemode writeback --cachevol
  logical integrity -L 16M --type raid1 -m 1 --raidintegrity y
  logical mirror -L 16M --type mirror -m 1 --nosync
  logical "$long" -L 16M
  in_use "${names[@]}"
  before=$(lvm vgs --noheadings -o vg_seqno unsafe)

  expect 8 pfsck scrub --json --method snapshot "${names[@]/#/unsafe/}"
  json 'length == 4 and all(.outcome == "not-covered")'
  json '.[0].reason | test("--cachevol cache.* needs lvm2 2.03.24 or later, and this host has 2.03.16")'
  json '.[1].reason | test("integrity and RAID, which LVM is not known to snapshot safely")'
  json '.[2].reason | test("the old mirror type")'
  json '.[3].reason | test("too long.*shorten it by 2 characters")'

  # So they are never overdue. Telling that takes no root.
  echo 'method = snapshot' >/run/snapshots-only.conf
  setpriv --reuid nobody --regid nogroup --clear-groups pfsck status --json --config /run/snapshots-only.conf >"$WORK/out" || true
  json '[.[0].volumes[] | select(.volume | startswith("unsafe/")) | .state] | length == 4 and all(. == "not-covered")'

  expect 0 pfsck scrub --json "${names[@]/#/unsafe/}"
  json 'length == 4 and all(.verdict == "clean" and .method == "journal")'
  same "$(lvm vgs --noheadings -o vg_seqno unsafe)" "$before"
}
