#!/usr/bin/perl
# Mounts each image on a disk, reads every name, attribute and byte in it, writes a little, and
# reports what the kernel objects to. It starts no process, since that is slow under emulation.
#
#   walk.pl DISK
#
# The disk starts with a line "OFFSET SIZE ro|rw" for each image, and a zero byte. The output is
# "image OFFSET", a "complaint TEXT" for each failed call or kernel message, and "walked NAMES".
use strict;
use warnings;
use Fcntl qw(:DEFAULT :mode);

# System calls of x86-64, and their constants.
my ($MOUNT, $UNMOUNT, $GET_ATTRIBUTE, $LIST_ATTRIBUTES) = (165, 166, 192, 195);
my ($READ_ONLY, $NO_ATIME, $SEEK_END, $SEEK_DATA, $SEEK_HOLE) = (1, 1024, 2, 3, 4);
my ($BLKPG, $ADD_PARTITION, $DELETE_PARTITION) = (0x1269, 1, 2);

my $DAMAGE = qr/EXT4-fs (error|warning)|JBD2: |Quota error|fs-verity|WARNING:|BUG|Oops/;
# The kernel passes on an error that the journal recorded earlier, discards a log that is not
# flagged, and copes with odd features. pfsck has a note for each.
my $NO_DAMAGE = qr/ext4_clear_journal_err|Clearing recovery information|redundant flags/;

my ($disk, $point) = (shift, '/mnt/walk');
my ($names, $list, $value, $bytes) = (0, "\0" x 65536, "\0" x 65536);
my %seen;
$| = 1;

# Reports the last call's error, unless it is one of these, which a healthy file may give too.
sub failed {
  my ($what, @usual) = @_;
  return if grep { $!{$_} } @usual;
  print 'complaint ', "$what: $!" =~ s/[^ -~]/?/gr, "\n";
  return;
}

sub read_attributes {
  my ($path) = @_;
  my $length = syscall $LIST_ATTRIBUTES, $path, $list, length $list;
  return failed "listing the attributes of $path" if $length < 0;
  for my $name (split /\0/, substr $list, 0, $length) {
    # The kernel lists some attributes that it shows on no such file, or under no such name.
    syscall($GET_ATTRIBUTE, $path, $name, $value, length $value) >= 0
      or failed "reading $name of $path", qw(ENODATA EOPNOTSUPP EINVAL);
  }
}

sub read_file {
  my ($path) = @_;
  # Opening a file for writing loads its owners' quota.
  my $file;
  sysopen $file, $path, O_RDWR or sysopen $file, $path, O_RDONLY or return failed "opening $path", 'ENOKEY';
  for (my $at = 0; my $start = sysseek $file, $at, $SEEK_DATA;) {
    $at = sysseek $file, $start, $SEEK_HOLE or last;
    sysseek $file, $start, 0;
    sysread $file, $bytes, $at - $start or return failed "reading $path";
  }
  failed "looking for data in $path", 'ENXIO';
}

sub walk {
  my ($path) = @_;
  $names++;
  my (undef, $inode, $mode) = lstat $path or return failed "looking up $path";
  return if $seen{$inode}++;
  read_attributes $path;
  if (S_ISREG $mode) {
    read_file $path;
  } elsif (S_ISLNK $mode) {
    defined readlink $path or failed "reading the link $path";
  } elsif (S_ISDIR $mode) {
    opendir my $directory, $path or return failed "opening $path";
    $! = 0;
    my @entries = readdir $directory;
    failed "listing $path" if $!;
    walk("$path/$_") for grep { !/\A\.\.?\z/ } @entries;
  }
}

# A new owner needs a new entry in each quota file.
sub write_a_little {
  my ($file, $path) = (undef, "$point/written by the walk");
  mkdir $path and open $file, '>', "$path/file" and syswrite $file, 'x' x 5000 and chown 4242, 4242, $file
    or failed 'writing', qw(EROFS EPERM ENOSPC EDQUOT ENOKEY);
}

sub partition {
  my ($device, $operation, $offset, $size) = @_;
  my $partition = pack 'q q i x132', $offset, $size, 1;
  ioctl $device, $BLKPG, pack 'i i i x4 P', $operation, 0, length $partition, $partition
    or die "changing the partition of $disk: $!\n";
}

sub report_messages {
  my ($log, $all) = @_;
  while (sysread $log, my $record, 8192) {
    my ($text) = $record =~ /;(.*)/;
    print "complaint $text\n" if $all || ($text =~ $DAMAGE && $text !~ $NO_DAMAGE);
  }
}

sysopen my $log, '/dev/kmsg', O_RDONLY | O_NONBLOCK or die "/dev/kmsg: $!\n";
sysseek $log, 0, $SEEK_END;
open my $device, '+<', $disk or die "$disk: $!\n";
my $index = do { local $/ = "\0"; <$device> };
mkdir $point;
while ($index =~ /^(\d+) (\d+) (r[ow])$/gm) {
  my ($offset, $size, $flags) = ($1, $2, $NO_ATIME | ($3 eq 'ro' ? $READ_ONLY : 0));
  my ($source, $type, $options) = ("${disk}1", 'ext4', 'errors=continue,noinit_itable');
  print "image $offset\n";
  alarm 300;
  ($names, %seen) = (0);
  partition $device, $ADD_PARTITION, $offset, $size;
  my $mounted = syscall($MOUNT, $source, $point, $type, $flags, $options) == 0;
  if ($mounted) {
    walk $point;
    write_a_little;
    syscall($UNMOUNT, $point, 0) == 0 or die "unmounting: $!\n";
  } else {
    failed 'mounting';
  }
  report_messages $log, !$mounted;
  partition $device, $DELETE_PARTITION, 0, 0;
  print "walked $names\n";
}
