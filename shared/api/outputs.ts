import * as z from 'zod/mini';

export const timeOutput = z.string().check(z.meta({ format: 'date-time' }));
export const decimalOutput = z.string().check(z.meta({ pattern: '^\\d+(\\.\\d{1,6})?$' }));
export const signatureOutput = z.object({ by: z.string(), note: z.string(), at: timeOutput });
