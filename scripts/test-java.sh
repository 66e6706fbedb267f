# shellcheck shell=bash disable=SC2034,SC2154
# Sourced with $root set: compiles the tests if need be, and sets $java to a command that runs their tools.
command -v javac >/dev/null || "$root/scripts/need" default-jdk-headless
command -v mvn >/dev/null || "$root/scripts/need" maven
"$root/scripts/need" e2fsprogs

libraries=$root/target/test-classpath.txt
if [[ ! -f $libraries || -n $(find "$root/pom.xml" "$root/src" -newer "$libraries" -print -quit) ]]; then
  (cd "$root" && mvn -B -q test-compile dependency:build-classpath -Dmdep.regenerateFile \
    -Dmdep.outputFile="$libraries" </dev/null >&2)
fi
# e2fsck syncs the copies that it recovers, which costs nothing in memory.
scratch=${TMPDIR:-/dev/shm}
[[ -w $scratch ]] || scratch=/tmp
java=(java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Djdk.lang.Process.launchMechanism=VFORK
  -Djava.io.tmpdir="$scratch" -Dbasedir="$root"
  -cp "$root/target/test-classes:$root/target/classes:$(<"$libraries")")
