/** The root of every error that tempo-sim raises on purpose. */
export class TempoSimError extends Error {
  override name = 'TempoSimError'
}

/** Bytes that are not a valid encoding of what they claim to be. */
export class DecodingError extends TempoSimError {
  override name = 'DecodingError'
}

/** A file, option or argument that cannot be used as it is. */
export class InputError extends TempoSimError {
  override name = 'InputError'
}

/** Something that the real node does and the simulator does not. */
export class NotImplementedError extends TempoSimError {
  override name = 'NotImplementedError'
}
