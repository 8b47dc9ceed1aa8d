/** @param {number} time Seconds since 1970. */
export const timeOfDay = (time) => new Date(1000 * time).toTimeString().slice(0, 8);
