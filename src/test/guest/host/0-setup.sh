# shellcheck shell=bash disable=SC2034
# One host's life with the package, from installation to purge. Each case builds on those before it.
# They avoid systemctl daemon-reload, which takes an emulated CPU ten seconds.

point='/srv/café x'
unit='pfsck-scrub@-srv-caf\xc3\xa9\x20x.service'
snapshot=/dev/mapper/vg-data.pfsck

setup() {
  # An emulated CPU spends longer compiling than these short runs gain from it.
  echo '-XX:CompileThresholdScaling=4' >>/usr/lib/pfsck/lib/jvm.options
  # The cases decide when cron runs.
  systemctl stop cron.service
  rm /etc/systemd/system/multi-user.target.wants/cron.service
  echo 'tmpfs /tmp tmpfs noexec' >>/etc/fstab
  mount /tmp
  mkdir -p /var/mail /var/tmp/content/dir
  head -c 2M /dev/urandom >/var/tmp/content/dir/file

  # Stands in for a mailer. As a real one does, it writes where the units' sandbox may not.
  cat >/usr/sbin/sendmail <<'SENDMAIL'
#!/bin/sh
{ echo "sendmail $*"; cat; } >/var/mail/.$$ && mv /var/mail/.$$ /var/mail/$$
SENDMAIL

  # Notes the priority that lvcreate gets, and holds it back for as long as /run/hold exists.
  cat >/usr/local/sbin/lvcreate <<'LVCREATE'
#!/bin/sh
group=/sys/fs/cgroup$(cut -d: -f3 /proc/self/cgroup)
echo "idle=$(cat "$group/cpu.idle") io=$(ionice)" >/run/pfsck/lvcreate
while [ -e /run/hold ]; do sleep 0.5; done
exec /usr/sbin/lvcreate "$@"
LVCREATE
  chmod +x /usr/sbin/sendmail /usr/local/sbin/lvcreate
}

# configure LINE...: the root is left out, since an emulated CPU takes long over it.
configure() {
  printf '%s\n' 'exclude = /' "$@" >/etc/pfsck.conf
}

property() {
  systemctl show --value -p "$2" -- "$1"
}

has_property() {
  # shellcheck disable=SC2053 # a pattern
  [[ $(property "$1" "$2") == $3 ]]
}

# Cheap to ask, since whatever polls takes the CPU from the idle units.
is_over() {
  [[ ! -d /sys/fs/cgroup/$1 ]]
}

# await_journal UNIT PATTERN
await_journal() {
  local follower
  exec {follower}< <(exec timeout "${AWAIT_SECONDS:-400}" journalctl -q -b -f -n all -o cat "_SYSTEMD_UNIT=$1")
  defer kill $!
  grep -q -- "$2" <&"$follower" || fail "$1 never said: $2"
}

# journal UNIT [OPTION...]: what the unit has said.
journal() {
  journalctl --sync
  journalctl -q -o cat "_SYSTEMD_UNIT=$1" "${@:2}"
}

journal_has() {
  journal "$1" | grep -- "$2" >/dev/null
}

has_mail() {
  grep -qs -- "$1" /var/mail/*
}

hold_lvcreate() {
  rm -f /run/pfsck/lvcreate
  touch /run/hold
  defer rm -f /run/hold
}

no_snapshot_remains() {
  same "$(lvm lvs --noheadings -o lv_name vg | xargs)" data
}

as_nobody() {
  setpriv --reuid nobody --regid nogroup --clear-groups env -i "$@"
}

# without_systemd COMMAND...: as a host with another init system looks.
without_systemd() {
  unshare -m sh -c 'mount -t tmpfs none /run/systemd && exec "$@"' sh "$@"
}

# cron_job PATTERN: the command of that line of the package's cron files.
cron_job() {
  sed -n "/$1/s/^[^#]* root //p" /etc/cron.d/pfsck*
}

# Those of vg/data.
records() {
  grep -rls --include='*.json' '"volume":"vg/data"' {/var/lib,/run}/pfsck/history | wc -l
}
