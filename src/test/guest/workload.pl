#!/usr/bin/perl
# Creates, renames, deletes and truncates until SIGTERM. Each step is made on the volume and on a
# model elsewhere, so the two trees must end up equal. Some deleted files are kept open.
#
#   workload.pl VOLUME MODEL SEED [PAUSE_SECONDS]
use strict;
use warnings;

my ($volume, $model, $seed, $pause) = @ARGV;
srand $seed;
my ($stop, $steps, @open) = (0, 0);
$SIG{TERM} = sub { $stop = 1 };

sub any_file { sprintf 'd%d/%s-%d', rand 8, 'name' x (1 + int rand 3), rand 100 }

sub on_both {
  my ($what, $step) = @_;
  $step->($_) or die "$what failed in $_: $!\n" for $volume, $model;
}

on_both 'mkdir', sub { 8 == grep { mkdir "$_[0]/d$_" } 0 .. 7 };
until ($stop) {
  my ($file, $other, $choice) = (any_file, any_file, rand);
  my $size = int rand(rand() < 0.05 ? 500_000 : 20_000);
  if (!-e "$model/$file" || $choice < 0.2) {
    my $data = "$steps $file\n" x (1 + $size / 20);
    on_both 'write', sub { open(my $out, '>>', "$_[0]/$file") or return; print {$out} $data and close $out };
  } elsif ($choice < 0.5) {
    on_both 'rename', sub { rename "$_[0]/$file", "$_[0]/$other" };
  } elsif ($choice < 0.75) {
    on_both 'truncate', sub { truncate "$_[0]/$file", $size };
  } else {
    open my $held, '<', "$volume/$file" or die "open failed: $!\n";
    push @open, $held;
    shift @open if @open > 5;
    on_both 'unlink', sub { unlink "$_[0]/$file" };
  }
  $steps++;
  select undef, undef, undef, $pause // 0.02;
}
print "$steps workload steps\n";
