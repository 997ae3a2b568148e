/**
 * What SWC lends a plugin. This file's name is the module that they are imported from.
 * A function with a `reply` returns 1 if it has put the address and length of a CBOR item there.
 */

export declare function __set_transform_plugin_core_pkg_diagnostics(start: usize, length: usize): void;
export declare function __set_transform_result(start: usize, length: usize): void;
export declare function __get_transform_plugin_config(reply: usize): i32;
export declare function __get_transform_context(key: i32, reply: usize): i32;
export declare function __lookup_char_pos_source_map_proxy(position: u32, withFile: i32, reply: usize): i32;
export declare function __mark_fresh_proxy(parent: u32): u32;
export declare function __syntax_context_apply_mark_proxy(context: u32, mark: u32): u32;
