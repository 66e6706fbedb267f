# shellcheck shell=bash disable=SC2016,SC2154
# Finding volumes. These look at the whole guest, so they run alone.

# mounted NAME LVCREATE_OPTION...
mounted() {
  logical "$@"
  in_use "$1"
}

case_all_scrubs_each_kind_of_volume_once() {
  new_group a-full 100
  lvm lvcreate -qq -y -L 32M -T a-full/pool
  mounted thin -V 32M --thinpool pool
  mounted cramped -l 100%FREE

  disk sealed 200
  encrypt /dev/mapper/sealed opened
  disk second 200
  group my-vg /dev/mapper/opened /dev/mapper/second
  mounted striped -L 16M -i 2
  mounted raid -L 16M --type raid1 -m 1 --nosync
  logical my--data -L 16M
  format /dev/my-vg/my--data
  attach /dev/my-vg/my--data '/srv/café x'
  attach /dev/my-vg/my--data /srv/again
  attach /srv/again/dir /srv/bound --bind
  local long
  long=$(printf 'long-name%.0s' {1..11})-z
  mounted "$long" -L 16M
  logical vault -L 24M
  encrypt /dev/my-vg/vault vault
  format /dev/mapper/vault
  attach /dev/mapper/vault /srv/vault

  expect 0 env -i /usr/bin/pfsck scrub --all --json
  json 'length == 8 and all(.verdict == "clean")'
  json "map(select(.method == \"snapshot\") | .target) ==
    [\"a-full/thin\", \"my-vg/$long\", \"my-vg/my--data\", \"my-vg/raid\", \"my-vg/striped\"]"
  json 'map(select(.method == "journal") | .mount_points[0]) == ["/srv/vault", "/", "/srv/a-full/cramped"]'
  json '.[] | select(.target == "a-full/thin") | .snapshot.thin'
  json '.[] | select(.target == "my-vg/my--data") | .mount_points == ["/srv/café x", "/srv/again", "/srv/bound"]'
  no_snapshot_remains
  vg=a-full no_snapshot_remains

  local before
  before=$(lvm vgs --noheadings -o vg_seqno my-vg)
  expect 8 env -i /usr/bin/pfsck scrub -n --all --method snapshot
  says '^/srv/vault \(/dev/mapper/vault\): not covered: it is in LUKS on the volume my-vg/vault'
  says '^/ \(/dev/[a-z]+\): not covered: not on LVM'
  says 'a-full/cramped\): would not be scrubbed: .*it needs 32 MiB, and volume group a-full has 0 B free'
  expect 0 env -i /usr/bin/pfsck scrub -n '/srv/café x' /srv/bound /srv/a-full/thin
  says '^/srv/café x \(my-vg/my--data\): would scrub through the snapshot my-vg/my--data.pfsck of 20 MiB$'
  says '^/srv/a-full/thin \(a-full/thin\): would scrub through the thin snapshot a-full/thin.pfsck$'
  same "$(wc -l <"$WORK/out") $(lvm vgs --noheadings -o vg_seqno my-vg)" "2 $before"
}

case_unmounted_volumes_need_capital_a_and_hidden_mounts_do_not() {
  new_group rest
  for name in idle contained lent; do
    logical "$name" -L 16M
    format "/dev/rest/$name"
  done
  lvm lvcreate -qq -s -L 8M -n backup rest/idle
  mkdir -p /srv/contained
  background unshare -m sh -c 'mount /dev/rest/contained /srv/contained && exec sleep infinity'
  await test -d "/sys/fs/ext4/$(basename "$(realpath /dev/rest/contained)")"
  background sh -c 'exec sleep infinity </dev/rest/lent'

  expect 0 pfsck scrub --all -n
  says '^rest/contained: would scrub'
  never_says 'idle|lent|backup'
  expect 0 pfsck scrub -A --method snapshot
  says '^rest/contained: clean'
  says '^rest/idle: clean'
  says '^rest/lent: not covered: it is not mounted, but another program has it open'
  says '^rest/backup: not covered: it is itself a snapshot'
  says '^/ \(/dev/[a-z]+\): not covered: not on LVM'
  no_snapshot_remains
}
