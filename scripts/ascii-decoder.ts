// The generated bindings get their TextDecoder from here. They decode nothing but their own ASCII error messages, so this
// lets them run on a host that has none, such as jsdom.
export class TextDecoder {
  decode(bytes: Uint8Array = new Uint8Array()): string {
    return String.fromCharCode(...bytes);
  }
}
