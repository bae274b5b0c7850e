type: settlement
period: previous
# A file: URI is read by the service; a plain path would be uploaded from the CronJob's own pod.
inputs: file:///inputs/settlement/{period}
# Once the book has its first month, this makes a month pay the rows that came late. See docs/months.md.
# opening: book
