import { Plugin } from '../../@muster-auth/sdk.js'
export declare function filters(): Plugin

export {}
