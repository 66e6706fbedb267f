# shellcheck shell=bash disable=SC2016,SC2154
# What a scrub writes, and to whom. A mounted loop device on a volume stands in for a virtual machine.

unmounted() {
  logical "$1" -L 16M
  format "/dev/$vg/$1"
}

digest() {
  dd if="$1" bs=1M iflag=direct status=none | sha256sum
}

# synced_files POINT PREFIX
synced_files() {
  for n in {1..20}; do echo "$2 $n" >"$1/$2-$n"; done
  sync "$1/$2"-* "$1"
}

together_a_vm_that_starts_during_the_scrub_keeps_its_journal() {
  new_group vm
  unmounted clean
  unmounted leaking
  debugfs -w -R 'sif dir/file links_count 2' /dev/vm/leaking
  mkdir -p /srv/vm/{clean,leaking}
  defer detach /srv/vm/clean
  defer detach /srv/vm/leaking
  hook lvcreate 'real "$@" && mount -o loop /dev/$last /srv/$last && echo early >/srv/$last/early && sync /srv/$last/early'
  expect 4 pfsck scrub --json vm/clean vm/leaking
  json '.[0] | .verdict == "clean" and (.notes[0] | test("last-checked time .*left out.*/dev/loop[0-9]+ has it open"))'
  json '.[1] | .verdict == "minor" and .boot_check == "not-armed" and (.notes[0] | test("boot check .*left out"))'

  # The machine crashes: its disk is taken as it lies, and the kernel replays the journal.
  for name in clean leaking; do
    synced_files "/srv/vm/$name" late
    cp "/dev/vm/$name" "$WORK/$name.img"
    attach "$WORK/$name.img" "$WORK/$name" -o loop
    same "$(cat "$WORK/$name"/{early,late-*} | wc -l)" 21
  done
  no_snapshot_remains
}

together_only_an_idle_unmounted_volume_is_stamped_and_only_in_its_superblock() {
  new_group idle
  unmounted crashed
  unmounted rested
  unmounted judged
  debugfs -w -R 'clri dir' /dev/idle/judged
  tune2fs -T 20200101 /dev/idle/rested
  cp /dev/idle/rested "$WORK/rested"
  cp /dev/idle/judged "$WORK/image"
  attach "$WORK/image" "$WORK/running" -o loop
  synced_files "$WORK/running" file
  dd if="$WORK/image" of=/dev/idle/crashed bs=1M conv=fsync status=none
  local crashed
  crashed=$(digest /dev/idle/crashed)

  expect 6 pfsck scrub --json idle/crashed idle/rested idle/judged
  json '.[0] | .verdict == "corrupt" and .boot_check == "not-armed" and (.notes[0] | test("left out.*a journal to replay"))'
  json '.[1] | .verdict == "clean" and .notes == []'
  json '.[2].boot_check == "armed"'
  same "$(digest /dev/idle/crashed)" "$crashed"
  same "$(superblock /dev/idle/rested 'Last checked' | awk '{ print $NF }')" "$(date +%Y)"
  cmp -n 1024 /dev/idle/rested "$WORK/rested"
  cmp -i 2048 /dev/idle/rested "$WORK/rested"
  e2fsck -fn /dev/idle/rested
  expect 4 e2fsck -n /dev/idle/judged
  says 'check forced'
}
