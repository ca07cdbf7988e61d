// The part of saxen that is used here. The package has no types of its own.

declare module "saxen" {
  export class Parser {
    on(event: "openTag", handle: (name: string, attributes: () => Record<string, string> | false) => void): this;
    on(event: "closeTag" | "text" | "cdata", handle: (text: string) => void): this;
    on(event: "error", handle: (cause: Error) => void): this;
    write(xml: string): this;
    end(): void;
  }
}
