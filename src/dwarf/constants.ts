// The numbers of DWARF 5 chapter 7, under the standard's names less their prefixes. Only those that we use.

// prettier-ignore
export const enum Tag {
  array_type = 0x01, class_type = 0x02, enumeration_type = 0x04, formal_parameter = 0x05, imported_declaration = 0x08,
  label = 0x0a, lexical_block = 0x0b, member = 0x0d, pointer_type = 0x0f, reference_type = 0x10, compile_unit = 0x11,
  structure_type = 0x13, subroutine_type = 0x15, typedef = 0x16, union_type = 0x17, unspecified_parameters = 0x18,
  variant = 0x19, inheritance = 0x1c, inlined_subroutine = 0x1d, ptr_to_member_type = 0x1f, subrange_type = 0x21,
  base_type = 0x24, catch_block = 0x25, const_type = 0x26, constant = 0x27, enumerator = 0x28, subprogram = 0x2e,
  template_type_parameter = 0x2f, template_value_parameter = 0x30, try_block = 0x32, variant_part = 0x33,
  variable = 0x34, volatile_type = 0x35, restrict_type = 0x37, namespace = 0x39, imported_module = 0x3a,
  unspecified_type = 0x3b, partial_unit = 0x3c, imported_unit = 0x3d, type_unit = 0x41, rvalue_reference_type = 0x42,
  atomic_type = 0x47, call_site = 0x48, call_site_parameter = 0x49, skeleton_unit = 0x4a,
  GNU_template_parameter_pack = 0x4107, GNU_formal_parameter_pack = 0x4108, GNU_call_site = 0x4109,
  GNU_call_site_parameter = 0x410a,
}

// prettier-ignore
export const enum At {
  location = 0x02, name = 0x03, byte_size = 0x0b, bit_offset = 0x0c, bit_size = 0x0d, stmt_list = 0x10, low_pc = 0x11,
  high_pc = 0x12, language = 0x13, discr = 0x15, discr_value = 0x16, import = 0x18, comp_dir = 0x1b, const_value = 0x1c,
  containing_type = 0x1d, inline = 0x20, lower_bound = 0x22, producer = 0x25, prototyped = 0x27, upper_bound = 0x2f,
  abstract_origin = 0x31, artificial = 0x34, calling_convention = 0x36, count = 0x37, data_member_location = 0x38,
  decl_column = 0x39, decl_file = 0x3a, decl_line = 0x3b, declaration = 0x3c, encoding = 0x3e, external = 0x3f,
  frame_base = 0x40, macro_info = 0x43, specification = 0x47, static_link = 0x48, type = 0x49, virtuality = 0x4c,
  vtable_elem_location = 0x4d, entry_pc = 0x52, extension = 0x54, ranges = 0x55, call_column = 0x57, call_file = 0x58,
  call_line = 0x59, object_pointer = 0x64, endianity = 0x65, signature = 0x69, main_subprogram = 0x6a,
  data_bit_offset = 0x6b, enum_class = 0x6d, linkage_name = 0x6e, str_offsets_base = 0x72, addr_base = 0x73, rnglists_base = 0x74,
  dwo_name = 0x76, reference = 0x77, rvalue_reference = 0x78, macros = 0x79, call_all_calls = 0x7a,
  call_return_pc = 0x7d, call_value = 0x7e,
  call_origin = 0x7f, call_parameter = 0x80, call_pc = 0x81, call_tail_call = 0x82, call_target = 0x83,
  alignment = 0x88, export_symbols = 0x89, deleted = 0x8a, defaulted = 0x8b, loclists_base = 0x8c, MIPS_linkage_name = 0x2007, GNU_vector = 0x2107,
  GNU_call_site_value = 0x2111, GNU_call_site_target = 0x2113, GNU_tail_call = 0x2115, GNU_all_call_sites = 0x2117,
  GNU_macros = 0x2119, default_value = 0x1e, accessibility = 0x32, explicit = 0x63,
  GNU_dwo_name = 0x2130, GNU_dwo_id = 0x2131, GNU_ranges_base = 0x2132, GNU_addr_base = 0x2133, GNU_entry_view = 0x2138,
}

// prettier-ignore
export const enum Form {
  /** Not DWARF's: what a search gives for an attribute that is not there. */
  absent = 0,
  addr = 0x01, block2 = 0x03, block4 = 0x04, data2 = 0x05, data4 = 0x06, data8 = 0x07, string = 0x08, block = 0x09,
  block1 = 0x0a, data1 = 0x0b, flag = 0x0c, sdata = 0x0d, strp = 0x0e, udata = 0x0f, ref_addr = 0x10, ref1 = 0x11,
  ref2 = 0x12, ref4 = 0x13, ref8 = 0x14, ref_udata = 0x15, indirect = 0x16, sec_offset = 0x17, exprloc = 0x18,
  flag_present = 0x19, strx = 0x1a, addrx = 0x1b, ref_sup4 = 0x1c, strp_sup = 0x1d, data16 = 0x1e, line_strp = 0x1f,
  ref_sig8 = 0x20, implicit_const = 0x21, loclistx = 0x22, rnglistx = 0x23, ref_sup8 = 0x24, strx1 = 0x25,
  strx2 = 0x26, strx3 = 0x27, strx4 = 0x28, addrx1 = 0x29, addrx2 = 0x2a, addrx3 = 0x2b, addrx4 = 0x2c,
  GNU_addr_index = 0x1f01, GNU_str_index = 0x1f02, GNU_ref_alt = 0x1f20, GNU_strp_alt = 0x1f21,
}

// prettier-ignore
export const enum UnitType {
  compile = 1, type = 2, partial = 3, skeleton = 4, split_compile = 5, split_type = 6,
}

// prettier-ignore
export const enum Encoding {
  address = 0x01, boolean = 0x02, complex_float = 0x03, float = 0x04, signed = 0x05, signed_char = 0x06,
  unsigned = 0x07, unsigned_char = 0x08, decimal_float = 0x0f, UTF = 0x10,
  /** `DW_ATE_lo_user`, as GCC and Clang use it. */
  complex_integer = 0x80,
}

// prettier-ignore
export const enum Op {
  addr = 0x03, deref = 0x06, const1u = 0x08, const1s = 0x09, const2u = 0x0a, const2s = 0x0b, const4u = 0x0c,
  const4s = 0x0d, const8u = 0x0e, const8s = 0x0f, constu = 0x10, consts = 0x11, dup = 0x12, drop = 0x13, over = 0x14,
  pick = 0x15, swap = 0x16, rot = 0x17, abs = 0x19, and = 0x1a, div = 0x1b, minus = 0x1c, mod = 0x1d, mul = 0x1e,
  neg = 0x1f, not = 0x20, or = 0x21, plus = 0x22, plus_uconst = 0x23, shl = 0x24, shr = 0x25, shra = 0x26, xor = 0x27,
  bra = 0x28, eq = 0x29, ge = 0x2a, gt = 0x2b, le = 0x2c, lt = 0x2d, ne = 0x2e, skip = 0x2f, lit0 = 0x30, lit31 = 0x4f,
  reg0 = 0x50, reg31 = 0x6f, breg0 = 0x70, breg31 = 0x8f, regx = 0x90, fbreg = 0x91, bregx = 0x92, piece = 0x93,
  deref_size = 0x94, nop = 0x96, push_object_address = 0x97, call2 = 0x98, call4 = 0x99, call_ref = 0x9a,
  form_tls_address = 0x9b, call_frame_cfa = 0x9c, bit_piece = 0x9d, implicit_value = 0x9e, stack_value = 0x9f,
  implicit_pointer = 0xa0, addrx = 0xa1, constx = 0xa2, entry_value = 0xa3, const_type = 0xa4, regval_type = 0xa5,
  deref_type = 0xa6, convert = 0xa8, reinterpret = 0xa9, GNU_push_tls_address = 0xe0, GNU_uninit = 0xf0,
  GNU_implicit_pointer = 0xf2, GNU_entry_value = 0xf3, GNU_const_type = 0xf4, GNU_regval_type = 0xf5,
  GNU_deref_type = 0xf6, GNU_convert = 0xf7, GNU_reinterpret = 0xf9, GNU_parameter_ref = 0xfa, GNU_addr_index = 0xfb,
  GNU_const_index = 0xfc, GNU_variable_value = 0xfd,
}

/** The `DW_LANG_*` codes of each language (DWARF 5 §7.12, and the registry of later ones). */
export const LANGUAGE_CODES = {
  c: [0x01, 0x02, 0x0c, 0x1d, 0x2c, 0x3e],
  'c++': [0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a],
  rust: [0x1c],
  asm: [0x8001, 0x31],
};
