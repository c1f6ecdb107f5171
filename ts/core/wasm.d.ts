declare module "*.wasm" {
  /** The build embeds the module as base64. */
  const encoded: string;
  export default encoded;
}
