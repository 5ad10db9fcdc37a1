/** The version of this copy of the SDK. */
export const SDK_VERSION: string = '0.2.0'
