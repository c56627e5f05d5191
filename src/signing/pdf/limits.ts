const MB = 1024 * 1024;

// These limits are our own. UAE PASS publishes none.

export const MAX_PDF_BYTES = 20 * MB;
/** What a signature may add to a file. A real one adds about 31 kB. */
export const MAX_UPDATE_BYTES = 2 * MB;
/** A signature's value, without its padding. Crafted ASN.1 takes seconds to parse for each megabyte. */
export const MAX_CMS_BYTES = 128 * 1024;
export const MAX_SIGNED_BYTES = MAX_PDF_BYTES + MAX_UPDATE_BYTES;
/** What long-term validation may add. It can embed whole lists of revoked certificates. */
export const MAX_VALIDATION_BYTES = 20 * MB;
