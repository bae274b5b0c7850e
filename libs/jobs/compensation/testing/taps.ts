/** A pass's taps, one a day from `day`, on these operators. An item may also be an object of columns. */
export function rides(pass_id, operators, { day = "2026-03-01", ...terms } = {}) {
  return operators.map((item, index) => {
    const date = new Date(Date.parse(day) + index * 86_400_000).toISOString().slice(0, 10);
    return {
      pass_id,
      price: "10.00",
      transaction_id: date.replaceAll("-", ""),
      validated_at: `${date} 08:00:00`,
      ...terms,
      ...(typeof item === "string" ? { operator: item } : item),
    };
  });
}
