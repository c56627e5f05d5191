/** The part of the check that a file failed. */
export type RejectionReason =
  /** It does not begin with the bytes that were sent. */
  | 'other_document'
  /** No new signature follows those bytes. */
  | 'not_signed'
  /** What follows them cannot be read, or holds more than one new signature. */
  | 'malformed'
  /** The signature leaves out more than its own value, as when something was added afterwards. */
  | 'not_covered'
  /** The digest or the key is too weak, or of a kind that we do not know. */
  | 'weak_algorithm'
  /** The certificate is missing, or is not the one that was signed for. */
  | 'wrong_certificate'
  /** A signed byte, or the signature itself, has changed. */
  | 'invalid_signature'
  /** The certificate does not hold the signer's Emirates ID. */
  | 'other_signer'
  /** Long-term validation gave a file that does not begin with the checked bytes. */
  | 'changed_by_validation';

/** Ends the check. `collect()` turns it into a result, so it never reaches an application. */
export class Rejection extends Error {
  constructor(readonly reason: RejectionReason) {
    super(reason);
  }
}
