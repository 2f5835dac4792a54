/** Where the functions file their metrics, and where the alarms look for them. */
export const METRICS = {
  namespace: 'Stallkeeper',
  /** The only dimension. It tells two deployments in one account apart. */
  dimension: 'Deployment',
  /** The environment variable that holds its value. */
  variable: 'DEPLOYMENT_NAME',
} as const;
