/** How an update of the overview is asked for, on the account's default bus. */
export const SURVEY_EVENT = { source: 'stallkeeper.overview', type: 'Survey Requested' } as const;
