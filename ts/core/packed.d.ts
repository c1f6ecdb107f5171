declare module "*/packed.txt" {
  /** The size of the core, and in base64 the module that unpacks it and what that unpacks. */
  const text: string;
  export default text;
}
