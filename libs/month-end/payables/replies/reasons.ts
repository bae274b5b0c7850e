// ISO 20022's external codes for statuses, and for the reasons of rejections and returns.

const MAY_BE_PAID = "The bank already had it, and may have paid the first copy. Check that before you pay again";
const DUPLICATES = ["AM05", "DU01", "DU02", "DU03", "DU04", "DU05", "DUPL"];

const REASONS = new Map(
  Object.entries({
    AB05: "The payee's bank did not answer in time",
    AB08: "The payee's bank is offline",
    AC01: "The account number is wrong",
    AC02: "The payer's account number is wrong",
    AC03: "The payee's account number is wrong",
    AC04: "The account is closed",
    AC05: "The payer's account is closed",
    AC06: "The account is blocked",
    AC07: "The payee's account is closed",
    AG01: "The account does not allow this kind of payment",
    AG02: "The bank's operation code is wrong",
    AM01: "The amount is zero",
    AM02: "The amount is over the limit",
    AM03: "The currency is not allowed",
    AM04: "The payer's account lacks the funds",
    AM09: "The amount is not the one agreed",
    AM10: "The control sum is wrong",
    AM18: "The number of payments is wrong",
    BE01: "The name does not match the account",
    BE04: "The payee's address is missing or wrong",
    BE05: "The bank does not know the initiating party",
    BE06: "The bank does not know the payee",
    BE07: "The payer's address is missing or wrong",
    CH03: "The execution date is too far ahead",
    CH04: "The execution date is too far in the past",
    CNOR: "The payee's bank cannot be reached under this BIC",
    CUST: "The payer cancelled it",
    DNOR: "The payer's bank cannot be reached under this BIC",
    DS02: "An authorised user cancelled it",
    DT01: "The date is not valid",
    ED05: "Settlement between the banks failed",
    FF01: "The file's format is not valid",
    FOCR: "It was recalled",
    FRAD: "The bank suspects fraud",
    MD06: "The customer asked for a refund",
    MD07: "The account's holder has died",
    MS02: "The payee refused it",
    MS03: "The bank gave no reason",
    RC01: "The BIC is wrong",
    RR01: "The payer's account or id is missing",
    RR02: "The payer's name or address is missing",
    RR03: "The payee's name or address is missing",
    RR04: "A regulation forbids it",
    TM01: "It arrived after the cut-off time",
    ...Object.fromEntries(DUPLICATES.map((code) => [code, MAY_BE_PAID])),
  }),
);

const STATUSES = new Map(
  Object.entries({
    ACCP: "Accepted, and not paid yet",
    ACFC: "Accepted with its funds, and not paid yet",
    ACSP: "Accepted, and being paid",
    ACTC: "The file is valid, and not paid yet",
    ACWC: "Accepted with a change, and not paid yet",
    CANC: "Cancelled",
    PART: "Partly accepted",
    PDNG: "Pending",
    RCVD: "Received",
  }),
);

const REMARKS_LENGTH = 500;

/** Gathers a `StsRsnInf` or `RtrInf`: codes, and the bank's own remarks. */
export class Reason {
  private code?: string;
  private remarks = "";
  isDuplicate = false;

  /** `path` starts below that element. */
  add(path: string, text: string): void {
    // NARR only says that there are remarks.
    if ((path === "Rsn/Cd" || path === "Rsn/Prtry") && text !== "NARR") {
      this.code ??= text;
      this.isDuplicate ||= DUPLICATES.includes(text);
    }
    if (path === "AddtlInf") this.remarks = `${this.remarks} ${text}`.trim().slice(0, REMARKS_LENGTH);
  }

  /** As in `The account is closed (AC04)`. A `status` that decides nothing is put in words before it. */
  inWords(status?: string): string | null {
    const { code, remarks } = this;
    const parts = [
      status && `${STATUSES.get(status) ?? "The bank's status"} (${status})`,
      code && `${REASONS.get(code) ?? "The bank's reason"} (${code})`,
      remarks,
    ];
    return parts.filter(Boolean).join(": ") || null;
  }
}
