#!/usr/bin/perl
# Overwrites random blocks of a file, and of its model elsewhere, while /run/writing holds NAME.
# Each write is synced, so that it goes through the volume at once.
#
#   overwrite.pl FILE MODEL NAME
use strict;
use warnings;
use IO::Handle;

my ($file, $model, $name) = @ARGV;
my ($block, $writes) = (16384, 0);
my @handles = map { open(my $handle, '+<', $_) or die "$name: cannot open $_: $!\n"; $handle } $file, $model;
my $blocks = (-s $file) / $block;
srand 1;

sub is_wanted {
  open(my $turn, '<', '/run/writing') or return 0;
  return (<$turn> // '') eq "$name\n";
}

while (is_wanted) {
  my ($offset, $data) = ($block * int rand $blocks, pack('N', ++$writes) x ($block / 4));
  for my $handle (@handles) {
    sysseek $handle, $offset, 0 and syswrite($handle, $data) == $block and $handle->sync or die "$name: $!\n";
  }
  select undef, undef, undef, 0.3;
}
print "$name: $writes writes\n";
