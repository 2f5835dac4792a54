/** Where the browser keeps this run's link. Unlike a cookie, local storage is hidden from servers on other ports. */
export const LINK_KEY = 'stallkeeper-console-link';
