declare module "*.bin" {
  /** The build supplies the file in base64. */
  const text: string;
  export default text;
}
