# shellcheck shell=bash
# Volumes and running scrubs for guest cases. Each case gets disks and a volume group, $vg, of its own.
# Cases call "lvm lvcreate" and the like, which the hooks below do not catch.

# An emulated CPU spends longer compiling than these short runs gain from it.
export PFSCK_JAVA_OPTS=-XX:CompileThresholdScaling=4

# disk NAME MIB: a new device /dev/mapper/NAME, cut from /dev/vdb past its first GiB.
disk() {
  local slice
  slice=$(flock /run/slices sh -c 'echo >>/run/slices; wc -l </run/slices')
  dmsetup create "$1" --table "0 $(($2 * 2048)) linear /dev/vdb $((slice * 1024 * 2048))"
  defer dmsetup remove --retry "$1"
}

# group NAME DEVICE...
group() {
  vg=$1
  lvm vgcreate -qq -y "$@"
  defer lvm vgchange -qq -an "$vg"
}

# new_group NAME [MIB]: a group on one new disk, /dev/mapper/pv_NAME.
new_group() {
  disk "pv_$1" "${2:-1000}"
  group "$1" "/dev/mapper/pv_$1"
}

# three_disks NAME: a group on /dev/mapper/NAME1 to NAME3.
three_disks() {
  for n in 1 2 3; do disk "$1$n" 400; done
  group "$1" /dev/mapper/"$1"[123]
}

# encrypt DEVICE NAME
encrypt() {
  printf secret | cryptsetup luksFormat -q --type luks1 --pbkdf-force-iterations 1000 "$1" -
  printf secret | cryptsetup open --key-file - "$1" "$2"
  defer cryptsetup close "$2"
}

# logical NAME LVCREATE_OPTION...
logical() {
  lvm lvcreate -qq -y --autobackup n -n "$@" "$vg" 2>"$WORK/lvcreate" || fail "$(<"$WORK/lvcreate")"
}

# format DEVICE [MKE2FS_OPTION...]: a file system with a directory "dir" and a file "dir/file".
# With quota, add "-d /var/tmp/nothing": mke2fs 1.47.0 does not charge the files that it copies in.
format() {
  mke2fs -q -F -t ext4 -b 4096 -N 2048 -E nodiscard,lazy_journal_init -d /var/tmp/content "${@:2}" "$1"
}

# attach DEVICE POINT [MOUNT_OPTION...]
attach() {
  mkdir -p "$2"
  mount "${@:3}" "$1" "$2"
  defer detach "$2"
}

detach() {
  ! mountpoint -q "$1" || umount "$1"
}

# in_use NAME...: formats these volumes, and mounts them at /srv/$vg/NAME.
in_use() {
  local name
  for name; do
    format "/dev/$vg/$name"
    attach "/dev/$vg/$name" "/srv/$vg/$name"
  done
}

# volume NAME [MKE2FS_OPTION...]: 64 MiB, mounted at /srv/$vg/NAME.
volume() {
  logical "$1" -L 64M
  format "/dev/$vg/$1" "${@:2}"
  attach "/dev/$vg/$1" "/srv/$vg/$1"
}

# offline NAME DEBUGFS_COMMAND: changes a volume behind the kernel's back.
offline() {
  umount "/srv/$vg/$1"
  debugfs -w -R "$2" "/dev/$vg/$1"
  mount "/dev/$vg/$1" "/srv/$vg/$1"
}

prepare_content() {
  mkdir -p /var/tmp/content/dir /var/tmp/nothing
  head -c 64K /dev/urandom >/var/tmp/content/dir/file
}

# write FILE MIB [FIRST_MIB]: straight to the disk, over what is there.
write() {
  dd if=/dev/zero of="$1" bs=1M count="$2" seek="${3:-0}" oflag=direct conv=notrunc,fsync status=none
}

# superblock DEVICE FIELD
superblock() {
  dumpe2fs -h "$1" 2>/dev/null | sed -n "s/^$2: *//p"
}

# background COMMAND...: ended with the case.
background() {
  "$@" &
  defer end_process $!
}

end_process() {
  kill "$1" 2>/dev/null
  wait "$1"
}

hold_deleted_file() {
  local descriptor
  exec {descriptor}>"$1/deleted"
  head -c 100K /dev/urandom >&"$descriptor"
  rm "$1/deleted"
  background sleep infinity
  exec {descriptor}>&-
}

# The volumes of $vg that have our tag, or our ending and no admin's tag.
snapshots() {
  lvm lvs --noheadings -o lv_name -S 'lv_name=~"[.]pfsck$" && lv_tags!=admin' "$vg" | xargs
}

no_snapshot_remains() {
  same "$(snapshots)" ""
}

# start_scrub ARGUMENT...: in the background, as $scrub, leading a process group as on a terminal.
start_scrub() {
  echo "\$ pfsck scrub $* &"
  setsid env --default-signal pfsck scrub "$@" >"$WORK/scrub.out" 2>"$WORK/scrub.err" &
  scrub=$!
  defer end_process "$scrub"
}

# start_slow_scrub POINT [ARGUMENT...]: one that would take over half an hour. Returns once it is checking.
start_slow_scrub() {
  [[ -f $1/ballast ]] || write "$1/ballast" 16
  start_scrub --media --max-read-rate 8K "$@"
  await is_checking
}

is_checking() {
  kill -0 "$scrub" 2>/dev/null || fail "the scrub has ended: $(cat "$WORK"/scrub.{out,err})"
  has_thread pfsck-work
}

# has_thread PREFIX: polled often, so it starts no process.
has_thread() {
  local file name
  for file in "/proc/$scrub"/task/*/comm; do
    read -r name <"$file" && [[ $name == "$1"* ]] && return 0
  done 2>/dev/null
  return 1
}

has_ended() {
  ! kill -0 "$1" 2>/dev/null
}

# scrub_ends STATUS: afterwards, says and json are about its output.
scrub_ends() {
  await has_ended "$scrub"
  expect "$1" scrub_result
}

scrub_result() {
  cat "$WORK/scrub.out"
  cat "$WORK/scrub.err" >&2
  wait "$scrub"
}

# hook TOOL SCRIPT: when pfsck runs TOOL on $vg, this sh script runs instead; "real" runs the tool.
# Hooks add only what cannot be had otherwise: an exact moment, or the disk that a snapshot goes to.
hook() {
  echo "$2" >"/run/hooks/$1.$vg"
  defer rm -f "/run/hooks/$1.$vg"
}

install_hooks() {
  mkdir -p /run/hooks
  cat >/usr/local/sbin/lvcreate <<'HOOK'
#!/bin/sh
tool=${0##*/}
for last; do :; done
group=${last#/dev/mapper/}
hook=/run/hooks/$tool.${group%%[/-]*}
[ -f "$hook" ] || exec "/usr/sbin/$tool" "$@"
real() { "/usr/sbin/$tool" "$@"; }
. "$hook"
HOOK
  chmod +x /usr/local/sbin/lvcreate
}
