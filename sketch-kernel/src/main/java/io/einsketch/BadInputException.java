package io.einsketch;

/** The query, the data or the options cannot be used. The message says why and what to change. */
public final class BadInputException extends IllegalArgumentException {
  /**
   * Creates a refusal.
   *
   * @param message what cannot be used, and what to change
   */
  public BadInputException(String message) {
    super(message);
  }

  /**
   * Creates a refusal that explains another failure.
   *
   * @param message what cannot be used, and what to change
   * @param cause the failure that showed it
   */
  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }
}
