# shellcheck shell=bash disable=SC2016,SC2154
# Scrubs from within the units' sandbox.

# configure LINE...
configure() {
  printf '%s\n' "$@" >/etc/pfsck.conf
  defer truncate -s 0 /etc/pfsck.conf
}

# run_unit UNIT: succeeds if the unit does, and prints what it said.
run_unit() {
  local status=0 cursor
  cursor=$(journalctl -q -n 0 --show-cursor | sed 's/^-- cursor: //')
  systemctl start "$1" 2>/dev/null || status=$?
  journalctl --sync
  # With a filter, --after-cursor would skip the first line that matches.
  journalctl -q -o cat --cursor "$cursor" "_SYSTEMD_UNIT=$1"
  return "$status"
}

# The sandbox binds /var/lib/pfsck and a private /var/tmp, which hides the host's mounts beneath it.
case_a_unit_goes_by_the_mounts_of_the_host() {
  new_group box
  logical lib -L 32M
  format /dev/box/lib
  debugfs -w -R 'clri dir' /dev/box/lib
  attach /dev/box/lib /var/lib
  logical hidden -L 16M
  format /dev/box/hidden
  attach /dev/box/hidden /var/tmp/hidden
  configure 'exclude = /' 'exclude = /var/lib/*' 'exclude = /var/tmp/*'

  expect 1 run_unit pfsck-scrub-all.service
  says '^/var/lib \(box/lib\): corrupt'
  says '^/var/tmp/hidden \(box/hidden\): excluded'
  same "$(grep umount "$WORK/out" | xargs)" 'umount /var/lib'
  expect 0 run_unit pfsck-scrub@-var-tmp-hidden.service
  says '^/var/tmp/hidden \(box/hidden\): clean'
  same "$(cat /var/lib/pfsck/history/*/*.json | jq -rs '[.. | .mount_point? // empty] | unique | join(" ")')" '/var/lib /var/tmp/hidden'
}

case_the_weekly_unit_scrubs_a_busy_plain_root() {
  new_group weekly 100
  logical data -l 100%FREE
  in_use data
  offline data 'sif dir/file links_count 2'
  configure 'trim = yes'
  tune2fs -C 9 /dev/vda
  busy /srv/on-root
  expect 1 run_unit pfsck-scrub-all.service
  says '^scrubbing / \(/dev/vda\) by following its journal'
  says '^/ \(/dev/vda\): clean'
  says '^/srv/weekly/data \(weekly/data\): minor'
  says 'The boot check is armed'
  never_says 'left out|not updated|denied|not permitted'
  same "$(superblock /dev/vda 'Mount count')" 0
  settled
  expect 0 pfsck history --json /
  json '.[0] | .method == "journal" and .verdict == "clean"'
}
