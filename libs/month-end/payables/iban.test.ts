import { expect, test } from "vitest";
import { faultOfIban } from "./iban.ts";

test.each([
  ["ES912100041845020005133", "it has 23 characters, and one of ES has 24"],
  ["ES9221000418450200051332", "its check digits 92 do not fit"],
  ["DE89370400440532013001", "its check digits 89 do not fit"],
  ["ES9121000418450200051333", "the account number after ES91 fails its national check digits"],
  ["ES6421000418450200051333", "the account number after ES64 fails its national check digits"],
  ["ES912100O418450200051332", "a letter where one of ES has a digit"],
  ["ESXX21000418450200051332", "two check digits"],
  ["21000418450200051332", "the code of a country"],
  ["ES91.2100.0418.4502.0005.1332", 'the sign "."'],
])("%s: %s", (iban, fault) => {
  expect(faultOfIban(iban)).toContain(fault);
});
