# Card taps from the Shenzhen Municipal Government's open data (set 29200_00403601, by Shenzhen Tong).
# The data is not shipped with Cuadre. If yours lies elsewhere, add --input validations=FOLDER.
type: compensation
period: 2018-09
book: shenzhen
inputs:
  validations:
    uri: ../../shared/data/shenzhen-tong
    columns:
      pass_id: card_no
      validated_at: deal_date
      transaction_id: deal_date
      operator: company_name
      fare: deal_money
    constants:
      pass_type: wallet
    minorUnits: true
