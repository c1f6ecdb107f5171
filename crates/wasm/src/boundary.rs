//! Declares what crosses the boundary once, for both languages, so that a mismatch fails to compile.

/// A list of numbers. TypeScript may give a plain or a typed array.
pub type Numbers = Vec<f64>;

/// Declares a plain object that TypeScript passes in: a wasm-bindgen type with a getter for each field, and the
/// TypeScript interface that goes with it. `as` gives a field another name in TypeScript.
///
/// An exported struct would have to be built from a positional list and then freed, and could not be sent to a worker.
macro_rules! record {
    (
        $(#[$doc:meta])*
        $name:ident = $typescript:literal {
            $($(#[$field_doc:meta])* $field:ident $(as $renamed:ident)?: $outer:ident $(<$inner:ident>)?,)*
        }
    ) => {
        #[wasm_bindgen]
        extern "C" {
            $(#[$doc])*
            #[wasm_bindgen(typescript_type = $typescript)]
            pub type $name;
            $(
                $(#[$field_doc])*
                #[wasm_bindgen(method, getter $(, js_name = $renamed)?)]
                pub fn $field(this: &$name) -> $outer $(<$inner>)?;
            )*
        }

        #[wasm_bindgen(typescript_custom_section)]
        const _: &str = concat!(
            "export interface ", $typescript, " {\n",
            $("    ", typescript!(name $field $($renamed)?), typescript!(field $outer $($inner)?), ";\n",)*
            "}"
        );
    };
}

/// The TypeScript for a part of a [`record`].
#[cfg_attr(not(target_arch = "wasm32"), allow(unused_macros, reason = "native builds have no TypeScript"))]
macro_rules! typescript {
    (name $field:ident) => {
        stringify!($field)
    };
    (name $field:ident $renamed:ident) => {
        stringify!($renamed)
    };
    (field Option $inner:ident) => {
        concat!("?: ", typescript!($inner))
    };
    (field Vec $inner:ident) => {
        concat!(": readonly ", typescript!($inner), "[]")
    };
    (field $type:ident) => {
        concat!(": ", typescript!($type))
    };
    (f64) => {
        "number"
    };
    (u32) => {
        "number"
    };
    (usize) => {
        "number"
    };
    (bool) => {
        "boolean"
    };
    (Numbers) => {
        "ArrayLike<number>"
    };
    ($named:ident) => {
        stringify!($named)
    };
}

/// Declares a wasm-bindgen enum of strings that mirrors an enum of the core, with conversions both ways. The conversions
/// are exhaustive, so a variant that is missing on either side fails to compile.
macro_rules! string_enum {
    ($name:ident mirrors $core:ty { $($variant:ident = $text:literal => [$($value:tt)*],)* }) => {
        #[wasm_bindgen(skip_typescript)]
        #[derive(Clone, Copy)]
        pub enum $name {
            $($variant = $text,)*
        }

        // wasm-bindgen itself declares such a type only if an exported function mentions it, and does not export it.
        #[wasm_bindgen(typescript_custom_section)]
        const _: &str = concat!("export type ", stringify!($name), " =", $(" | \"", $text, "\"",)* ";");

        impl From<$name> for $core {
            fn from(name: $name) -> Self {
                match name {
                    $($name::$variant => Self::$($value)*,)*
                    $name::__Invalid => unreachable!("TypeScript allows no other string"),
                }
            }
        }

        impl From<$core> for $name {
            fn from(value: $core) -> Self {
                type Core = $core;
                match value {
                    $(Core::$($value)* => Self::$variant,)*
                }
            }
        }
    };
    ($name:ident mirrors $core:ty { $($variant:ident = $text:literal,)* }) => {
        string_enum!($name mirrors $core { $($variant = $text => [$variant],)* });
    };
}
