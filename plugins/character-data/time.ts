export const SECOND_MS = 1000
export const MINUTE_MS = 60 * SECOND_MS
export const HOUR_MS = 60 * MINUTE_MS
export const DAY_MS = 24 * HOUR_MS

export const addTime = (time: Date, milliseconds: number): Date => new Date(time.getTime() + milliseconds)

export const getLatest = (...times: Date[]): Date => new Date(Math.max(...times.map(Number)))

export const getEarliest = (...times: Date[]): Date => new Date(Math.min(...times.map(Number)))
