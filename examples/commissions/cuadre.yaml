jobTypes: [./commissions.mjs]
