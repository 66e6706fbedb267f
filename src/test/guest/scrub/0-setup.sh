# shellcheck shell=bash
# shellcheck source=src/test/guest/volumes.sh
. /mnt/script/volumes.sh

setup() {
  # JNR and JNA would unpack their native code here.
  mount -t tmpfs -o noexec tmpfs /tmp
  # The one disk that outlives a reboot. It must be made before the rest of /dev/vdb is cut up.
  lvm pvcreate -qq -y --setphysicalvolumesize 1000M /dev/vdb
  lvm vgcreate -qq lasting /dev/vdb
  prepare_content
  install_hooks
}
