import { BucketPlace, isInBucket } from "./bucket.ts";
import { DiskPlace } from "./disk.ts";
import type { Place } from "./place.ts";
import { connectS3, type S3, type S3Settings } from "./s3.ts";

/** This machine's disks, and S3, which is first contacted when a place there is used. */
export class Storage {
  private s3?: Promise<S3>;

  constructor(private readonly settings: S3Settings = {}) {}

  at(location: string): Place {
    return isInBucket(location) ? this.inBucket(location) : new DiskPlace(location);
  }

  inBucket(location: string): BucketPlace {
    return new BucketPlace(location, () => {
      this.s3 ??= connectS3(this.settings);
      return this.s3;
    });
  }
}
