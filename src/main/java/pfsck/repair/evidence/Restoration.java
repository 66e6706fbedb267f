package pfsck.repair.evidence;

import java.nio.ByteBuffer;
import pfsck.ext4.problem.Finding;

/**
 * A proposal to write some bytes of one file's metadata.
 *
 * @param finding the damage that it answers, which the user is asked about
 * @param offset where the bytes go on the device
 * @param detail what to tell the user about the file
 * @param doubtful whether the file's contents may then not be its latest
 */
public record Restoration(
    Finding finding, long inode, long offset, ByteBuffer bytes, String detail, boolean doubtful) {}
