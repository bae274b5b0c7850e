<?xml version="1.0" encoding="UTF-8"?>
<!-- A bank's notice that a payment came back. docs/month-end.md fills in its id. -->
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.054.001.08">
  <BkToCstmrDbtCdtNtfctn>
    <GrpHdr><MsgId>NOTICE-1</MsgId><CreDtTm>2026-04-15T08:00:00</CreDtTm></GrpHdr>
    <Ntfctn>
      <Id>1</Id>
      <Acct><Id><IBAN>ES4299990001490000000004</IBAN></Id></Acct>
      <Ntry>
        <Amt Ccy="EUR">12.67</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>2026-04-15</Dt></BookgDt>
        <BkTxCd/>
        <NtryDtls>
          <TxDtls>
            <Refs><EndToEndId>PAYMENT_ID</EndToEndId></Refs>
            <RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
    </Ntfctn>
  </BkToCstmrDbtCdtNtfctn>
</Document>
