export interface SparkErrorDetails {
  /** Spark's name for the error, such as `DIVIDE_BY_ZERO`. Sail gives none. */
  errorClass?: string;
  sqlState?: string;
  cause?: unknown;
}

export class SparkError extends Error {
  readonly errorClass?: string;
  readonly sqlState?: string;

  constructor(message: string, { errorClass, sqlState, cause }: SparkErrorDetails = {}) {
    super(message, { cause });
    this.name = new.target.name;
    this.errorClass = errorClass;
    this.sqlState = sqlState;
  }
}

/** The engine refused the plan or failed while running it. Sending it again would fail again. */
export class SparkQueryError extends SparkError {}

/** The engine is out of reach, or has lost the session or the operation. A write may or may not have happened. */
export class SparkConnectionError extends SparkError {}

export class SparkAuthenticationError extends SparkError {}

/** The operation was stopped on request. A write may have committed just before. */
export class SparkInterruptedError extends SparkError {}

export class SparkUrlError extends SparkError {}
