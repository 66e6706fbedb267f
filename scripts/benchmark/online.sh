#!/bin/bash
# Runs in the guest. Puts the image at /dev/vdc on a logical volume, and scrubs it with e2scrub and with
# pfsck: first while an application only holds cached pages, then while RocksDB writes to it.
# Prints a line of JSON for each run. Times are in milliseconds.
set -euo pipefail
volume=/dev/bench/data mount=/srv/data keys=300000

now() { echo $((${EPOCHREALTIME/./} / 1000)); }

# Waits without a fork, which is slow under emulation.
pause() { read -rt 0.1 -u "$never" || true; }

meminfo() {
  local key value
  while read -r key value _; do
    [[ $key == "$1:" ]] && kib=$value && return
  done </proc/meminfo
}

# Runs a scrub, and sets how long it took, how long its snapshot lived, and how far the block cache grew.
scrub() {
  local start first=0 last=0 before pid
  meminfo Buffers && before=$kib growth=0 start=$(now)
  "$@" $volume >&2 &
  pid=$!
  while [[ -d /proc/$pid ]]; do
    if [[ -e /dev/mapper/bench-data-real ]]; then
      last=$((${EPOCHREALTIME/./} / 1000))
      ((first)) || first=$last
    fi
    meminfo Buffers && growth=$((kib - before > growth ? kib - before : growth))
    pause
  done
  wait $pid
  took=$(($(now) - start)) lifetime=$((last - first))
}

quiet_run() {
  local name=$1 cached
  shift
  echo 3 >/proc/sys/vm/drop_caches
  # The JVM's own files are read once before the application's, as on a host that has scrubbed before.
  pfsck --version >/dev/null
  cat $mount/cached >/dev/null
  cached=$(fincore -nbo RES $mount/cached)
  scrub "$@"
  echo "{\"name\": \"$name\", \"scrub\": $took, \"snapshot\": $lifetime, \"growth_kib\": $growth," \
    "\"cached\": $cached, \"evicted\": $((cached - $(fincore -nbo RES $mount/cached)))}"
}

rocksdb() {
  local start
  start=$(now)
  db_bench --benchmarks=fillrandom --db=$mount/db --num=$keys --seed=1 >/run/db_bench.log 2>&1 ||
    { tail /run/db_bench.log; exit 1; }
  echo $(($(now) - start)) >/run/rocksdb
}

busy_run() {
  local name=$1 application
  shift
  rm -rf $mount/db && sync
  took=0 lifetime=0
  rocksdb &
  application=$!
  (($# == 0)) || scrub "$@"
  wait $application
  echo "{\"name\": \"$name\", \"scrub\": $took, \"snapshot\": $lifetime, \"rocksdb\": $(</run/rocksdb)}"
}

export LVM_SUPPRESS_FD_WARNINGS=1
mkfifo /run/never
exec {never}<>/run/never
vgcreate -qq bench /dev/vdb
lvcreate -qq -n data -L "$(blockdev --getsize64 /dev/vdc)B" bench
# The files' blocks are unwritten, so the metadata is all there is to copy.
e2image -r /dev/vdc $volume >&2
mkdir -p $mount
mount -o noinit_itable $volume $mount
# All the memory but what a scrubbing process itself needs.
meminfo MemAvailable
fallocate -l $((kib - 256 * 1024))K $mount/cached
# e2scrub's fixed 256 MiB would overflow under RocksDB.
echo snap_size_mb=4096 >>/etc/e2scrub.conf

quiet_run "e2scrub, quiet" e2scrub
quiet_run "pfsck, quiet" pfsck scrub --snapshot-size 4G
busy_run alone
busy_run e2scrub e2scrub
busy_run pfsck pfsck scrub --snapshot-size 4G
